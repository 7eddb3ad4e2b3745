import { readMonths } from '../data/run/decisions.js';
import { laneFiles, type Lane } from '../data/run/layout.js';
import type { ForesightRecord } from '../data/run/records.js';
import { LostFileError, type Ref } from '../data/store/store.js';
import type { Context } from './context.js';

/** The floor under the cost of a lane whose months are all decided. It reads only what their decisions record. */
export function solveForesight({ store, run, compute }: Context, { lane, months }: { lane: Lane; months: number }) {
  return store.ensure(laneFiles(lane).foresight(months), async (path): Promise<Ref> => {
    const decided = await readMonths(store, run, lane);
    if (decided.length < months) throw new LostFileError(`Series ${lane.series} has lost the decision of a month.`);
    const [{ decision: first }, last] = [decided[0], decided[months - 1]];
    const cost = await compute('foresight', {
      model: first.inputs.model,
      headDependent: first.headDependent,
      carried: first.carried,
      inflowM3s: decided.map(({ decision }) => decision.inflowM3s),
      carriedOut: last.decision.carriedOut,
    });
    const record: ForesightRecord = { lastDecision: last.ref, cost };
    return store.writeJson(path, record);
  });
}
