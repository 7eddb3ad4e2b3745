import type { Decision, ModelRecord, PolicyRow } from '../../data/run/records.js';
import { observedInflow } from '../../model/inflows/dynamics.js';
import { dynamicsOf } from '../../model/inflows/model.js';
import { operationOf } from '../../model/stage/operation.js';
import { buildStage, stageOf } from '../../model/stage/stage.js';
import { stagePolicyOf } from '../training/policy.js';
import type { Thread } from './tasks.js';

/** All that a month's dispatch depends on. */
export type DispatchInput = Pick<
  Decision,
  'month' | 't' | 'inputs' | 'headDependent' | 'guideWeight' | 'carried' | 'lags' | 'inflowM3s'
>;

/** The month's LP as it was dispatched. */
export async function dispatchProblem({ store, reader, solver }: Thread, input: DispatchInput) {
  const { system, inflowModel } = await reader.json<ModelRecord>(store, input.inputs.model);
  const [row] = await store.readRows<PolicyRow>(input.inputs.cuts);
  const { cuts } = stagePolicyOf(row);
  const { headDependent, guideWeight, t } = input;
  const stage =
    headDependent === system.headDependent ? stageOf(system, t) : buildStage({ ...system, headDependent }, t);
  const state = { carried: Float64Array.from(input.carried), lags: Float64Array.from(input.lags) };
  const inflow = observedInflow(dynamicsOf(inflowModel, system.firstMonth + t), input.inflowM3s);
  const solve = () =>
    solver.open(stage, cuts, { guideWeight }).solve(state, inflow, () => `${input.month}, observed inflow`);
  return { stage, cuts, state, inflow, guideWeight, inflowModel, solve };
}

export async function dispatch(thread: Thread, input: DispatchInput) {
  const solution = (await dispatchProblem(thread, input)).solve();
  return { operation: operationOf(solution), carriedOut: [...solution.carried()] };
}
