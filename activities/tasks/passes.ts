import type { CutRow, VisitRow } from '../../data/run/records.js';
import type { Ref } from '../../data/store/store.js';
import { backwardCut } from '../../model/sddp/backward.js';
import { firstMonthValues } from '../../model/sddp/bound.js';
import { forwardPath, type StagePolicy } from '../../model/sddp/forward.js';
import type { CutPool } from '../../model/sddp/pool.js';
import { leaderChanges } from '../../model/sddp/selection.js';
import type { CutSet } from '../../model/stage/cuts.js';
import type { Thread } from './tasks.js';

export async function forward(
  { store, reader, solver }: Thread,
  input: { problem: Ref; policy: readonly StagePolicy[]; iteration: number; path: number },
): Promise<VisitRow[]> {
  const { problem, method } = await reader.problem(store, input.problem);
  const { policy, iteration, path } = input;
  const { visits, ...counts } = solver.counting(() => ({
    visits: forwardPath(solver, problem, policy, { method, iteration, path }),
  }));
  return visits.map((visit, stage) => ({ path, stage, ...visit, ...(stage ? { lpSolves: 0, retries: 0 } : counts) }));
}

export async function backward(
  { store, reader, solver }: Thread,
  { trial, cuts, iteration, ...input }: { problem: Ref; trial: VisitRow; cuts: CutSet; iteration: number },
): Promise<CutRow> {
  const { problem, method } = await reader.problem(store, input.problem);
  const { path, stage } = trial;
  return solver.counting(() => ({
    path,
    stage,
    cut: backwardCut(solver, problem.stages[stage], cuts, trial, { method, iteration, path }),
  }));
}

export async function firstMonth(
  { store, reader, solver }: Thread,
  input: { problem: Ref; policy: StagePolicy; openings: readonly number[] },
) {
  const { problem } = await reader.problem(store, input.problem);
  return solver.counting(() => ({ values: firstMonthValues(solver, problem, input.policy, input.openings) }));
}

export function select(_: Thread, stages: readonly { pool: CutPool; firstNew: number }[]) {
  return stages.map(({ pool, firstNew }) => leaderChanges(pool, firstNew));
}
