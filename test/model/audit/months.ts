import { emptyPool } from '../../../model/future-cost/cuts/pool.js';
import { operationOf } from '../../../model/stage/operation.js';
import { StageSolver } from '../../../model/stage/solver.js';
import { buildStage } from '../../../model/stage/stage.js';

const solver = await StageSolver.create();
const NONE = new Float64Array(0);

/** One month solved with no future cost, as the audit takes it. */
export function operatedMonth(system, t, carried, plantM3s) {
  const session = solver.open(buildStage(system, t), emptyPool(carried.length));
  const inflow = { plantM3s: Float64Array.from(plantM3s), basinM3s: NONE };
  const solution = session.solve({ carried: Float64Array.from(carried), lags: NONE }, inflow, () => `month ${t}`);
  return { system, t, operation: operationOf(solution) };
}
