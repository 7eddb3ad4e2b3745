/**
 * One iteration of SDDP, spread over solver threads: the forward pass, the backward pass, and then cut selection and
 * the bound. Nothing here knows of files. checkpoint.ts answers for the solves that were done before a crash.
 */
import type { CutRow, IterationRow, Training, VisitRow } from '../../data/run/records.js';
import { presentValue } from '../../model/costs.js';
import { everyCut, putCut, withRoom, withSelection, type CutPool } from '../../model/future-cost/cuts/pool.js';
import { addedCutsRow, forThreads, startOf, type TrainedMonth } from '../../model/future-cost/cuts/stored.js';
import { boundAboveMustRun, mustRunPresentValue } from '../../model/sddp/backward.js';
import { distinctTrials } from '../../model/sddp/forward.js';
import { cutsSeen, fairPaths, guideWeightOn, stagesVisited } from '../../model/sddp/method.js';
import { costOverTree } from '../../model/sddp/sampling.js';
import type { IterationSummary } from '../../model/sddp/stopping.js';
import type { CutSet } from '../../model/stage/cuts.js';
import { sum } from '../../model/sum.js';
import type { LoadedProblem } from '../reader.js';
import type { Compute } from '../tasks.js';

/** A training after some iterations. */
export interface Trained {
  readonly stages: readonly TrainedMonth[];
  readonly history: readonly IterationSummary[];
}

export interface Iteration {
  readonly training: Training;
  readonly loaded: LoadedProblem;
  readonly before: Trained;
  readonly number: number;
}

/** The units of an iteration's work. */
export interface Solves {
  /** By stage. */
  path(path: number): Promise<VisitRow[]>;
  /** For the stage before the trial's, given the cuts at the end of the trial's own. */
  cut(trial: VisitRow, cuts: CutSet): Promise<CutRow>;
}

/** One worker's part of a pass: of every `of` paths or trial states, the one at `index`. */
export interface Slice {
  readonly index: number;
  readonly of: number;
}

export const WHOLE: Slice = { index: 0, of: 1 };

const isIn = ({ index, of }: Slice, item: number) => item % of === index;

export const depthOf = ({ loaded, number }: Iteration): number =>
  stagesVisited(loaded.method, number, loaded.horizon.stages);

export function solvesOn(compute: Compute, iteration: Iteration): Solves {
  const given = { problem: iteration.training.problem, iteration: iteration.number };
  const policy = iteration.before.stages.slice(0, depthOf(iteration)).map(forThreads);
  return {
    path: (path) => compute('forward', { ...given, policy, path }),
    cut: (trial, cuts) => compute('backward', { ...given, trial, cuts }),
  };
}

/** By path, then by stage. */
export function runForward({ loaded }: Iteration, solves: Solves, slice: Slice): Promise<VisitRow[][]> {
  const paths = Array.from({ length: loaded.method.paths }, (_, path) => path);
  return Promise.all(paths.filter((path) => isIn(slice, path)).map((path) => solves.path(path)));
}

export interface BackwardPlan {
  readonly paths: readonly VisitRow[][];
  /** By stage: the distinct states that the paths began it with. */
  readonly trials: readonly VisitRow[][];
  /** By stage: its cuts, with room for one from each trial of the next stage. */
  readonly pools: readonly CutPool[];
}

export function planBackward({ before }: Iteration, paths: readonly VisitRow[][]): BackwardPlan {
  const trials = paths[0].map((_, stage) =>
    distinctTrials(paths.map((visits) => visits[stage])).map((path) => paths[path][stage]),
  );
  const pools = trials.map((_, stage) => withRoom(before.stages[stage].cuts, trials.at(stage + 1)?.length ?? 0));
  return { paths, trials, pools };
}

/**
 * Fills the pools, from the last stage back: each trial state of a stage gives a cut for the stage before. It covers
 * the stages after `until.stage`, and a slice of that one. A solve starts as soon as the cuts that it uses are there.
 */
export async function runBackward(
  { loaded, before }: Iteration,
  { trials, pools }: BackwardPlan,
  solves: Solves,
  until: { stage: number; slice: Slice },
): Promise<CutRow[]> {
  const made: Promise<CutRow>[] = [];
  const barriers: Promise<unknown>[] = [];
  // `firstCuts[k]` settles once the stage at hand has the first k of its new cuts.
  let firstCuts: Promise<unknown>[] = [Promise.resolve()];
  for (let stage = trials.length - 1; stage >= until.stage; stage--) {
    const { width, rows, active } = pools[stage];
    const added = firstCuts.length - 1;
    const ofStageBefore: Promise<unknown>[] = [Promise.resolve()];
    for (const [index, trial] of trials[stage].entries()) {
      if (stage === until.stage && !isIn(until.slice, index)) continue;
      const seen = cutsSeen(loaded.method, index, added);
      const cut = firstCuts[seen].then(async () => {
        const row = await solves.cut(trial, { width, rows, active: active.subarray(0, active.length - added + seen) });
        putCut(pools[stage - 1], before.stages[stage - 1].cuts.count + index, row.cut, trial);
        return row;
      });
      made.push(cut);
      ofStageBefore.push(Promise.all([ofStageBefore.at(-1), cut]));
    }
    barriers.push(...ofStageBefore);
    firstCuts = ofStageBefore;
  }
  return (await Promise.all([Promise.all(made), Promise.all(barriers)]))[0];
}

const OPENINGS_PER_TASK = 10;
const STAGES_PER_TASK = 6;

function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Selects the cuts and takes the bound. Returns the training as it then is, and the rows that record the change. */
export async function conclude(
  compute: Compute,
  { before, loaded, training, number: iteration }: Iteration,
  { paths, pools }: BackwardPlan,
  cuts: readonly CutRow[],
): Promise<{ trained: Trained; rows: IterationRow[] }> {
  const { problem, method } = loaded;
  // A guided path's bases serve unguided solves too, and simulation is mostly guided.
  const starts = (paths.find((_, path) => guideWeightOn({ method, iteration, path }) > 0) ?? paths[0]).map(startOf);
  const grown = pools.map((pool, stage) => ({ pool, firstNew: before.stages[stage].cuts.count }));
  const policy = { cuts: everyCut(pools[0]), start: starts[0] };
  const openingGroups = inGroups([...problem.stages[0].openings.probability.keys()], OPENINGS_PER_TASK);
  const [firstMonth, selected] = await Promise.all([
    Promise.all(
      openingGroups.map((openings) => compute('firstMonth', { problem: training.problem, policy, openings })),
    ),
    Promise.all(inGroups(grown, STAGES_PER_TASK).map((group) => compute('select', group))),
  ]);
  const selections = selected.flat();
  const stages = before.stages.map((unchanged, stage) =>
    stage < pools.length ? { cuts: withSelection(pools[stage], selections[stage]), start: starts[stage] } : unchanged,
  );

  const counted = [...paths.flat(), ...cuts, ...firstMonth];
  const mustRunCost = before.history.at(-1)?.mustRunCost ?? mustRunPresentValue(problem);
  const monthlyCosts = fairPaths(method, iteration).map((path) => paths[path].map(({ cost }) => cost));
  const pathCosts = monthlyCosts.map((costs) => presentValue(problem.system.monthlyDiscount, costs));
  const [isWhole, { isExhaustive }] = [pools.length === stages.length, method.sampling];
  const summary: IterationSummary = {
    iteration,
    lowerBound:
      mustRunCost +
      boundAboveMustRun(
        problem,
        firstMonth.flatMap(({ values }) => values),
      ),
    mustRunCost,
    pathCosts: isWhole && !isExhaustive ? pathCosts : [],
    exactCost: isWhole && isExhaustive ? costOverTree(problem, pathCosts) : undefined,
    lpSolves: sum(counted.map(({ lpSolves }) => lpSolves)),
    retries: sum(counted.map(({ retries }) => retries)),
    cuts: sum(stages.map((month) => month.cuts.count)),
    activeCuts: sum(stages.map((month) => month.cuts.active.length)),
  };
  const rows = grown.map(({ pool, firstNew }, stage) => ({
    t: problem.stages[stage].t,
    summary: stage === 0 ? JSON.stringify(summary) : '',
    ...addedCutsRow(pool, firstNew, selections[stage], starts[stage]),
  }));
  return { trained: { stages, history: [...before.history, summary] }, rows };
}
