/** A training's work on solver threads. */
import type { CutRow, ModelRecord, VisitRow } from '../../data/run/records.js';
import type { Ref } from '../../data/store/store.js';
import { selectCuts, type CutPool } from '../../model/future-cost/cuts/pool.js';
import type { MonthPolicy } from '../../model/future-cost/kind.js';
import { sampleOpenings, type OpeningsRequest } from '../../model/inflows/tree.js';
import { backwardCut, firstMonthValues } from '../../model/sddp/backward.js';
import { forwardPath } from '../../model/sddp/forward.js';
import { packCuts, type CutSet } from '../../model/stage/cuts.js';
import type { Thread } from '../reader.js';

export async function forward(
  { store, reader, solver }: Thread,
  input: { problem: Ref; policy: readonly MonthPolicy[]; iteration: number; path: number },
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
    cut: packCuts([backwardCut(solver, problem.stages[stage], cuts, trial, { method, iteration, path })]),
  }));
}

export async function firstMonth(
  { store, reader, solver }: Thread,
  input: { problem: Ref; policy: MonthPolicy; openings: readonly number[] },
) {
  const { problem } = await reader.problem(store, input.problem);
  return solver.counting(() => ({ values: firstMonthValues(solver, problem, input.policy, input.openings) }));
}

export function select({ progress }: Thread, stages: readonly { pool: CutPool; firstNew: number }[]) {
  return stages.map(({ pool, firstNew }) => {
    progress?.();
    return selectCuts(pool, firstNew);
  });
}

export async function sampleOpeningsOfStages(
  { store, reader, progress }: Thread,
  input: { model: Ref; firstT: number; stages: number; openings: OpeningsRequest; path: string },
): Promise<Ref> {
  const { system, inflowModel } = await reader.json<ModelRecord>(store, input.model);
  const tree = Array.from({ length: input.stages }, (_, stage) => {
    progress?.();
    return sampleOpenings(inflowModel, system.firstMonth + input.firstT + stage, input.openings);
  });
  return store.writeRows(input.path, tree);
}
