/**
 * One iteration of SDDP, spread over solver threads: the forward pass, the backward pass, and then cut selection and
 * the bound. Nothing here knows of files. checkpoint.ts answers for the solves that were done before a crash.
 */
import type { CutRow, IterationRow, LearnedRow, SampleRow, Training, VisitRow } from '../../data/run/records.js';
import { presentValue } from '../../model/costs.js';
import { everyCut, putCut, withRoom, withSelection, type CutPool } from '../../model/future-cost/cuts/pool.js';
import {
  addedCutsRow,
  forThreads,
  learnedColumn,
  startOf,
  type TrainedMonth,
} from '../../model/future-cost/cuts/stored.js';
import type { Learned, MonthPolicy } from '../../model/future-cost/kind.js';
import { boundAboveMustRun, mustRunPresentValue } from '../../model/sddp/backward.js';
import { distinctTrials } from '../../model/sddp/forward.js';
import {
  cutsSeen,
  fairPaths,
  groupsOfPaths,
  guideWeightOn,
  pathsWithCuts,
  stagesVisited,
} from '../../model/sddp/method.js';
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
  /** Where the time limit left it fewer paths than the problem's file gives. The method in `loaded` has as many. */
  readonly shortenedTo?: number;
}

/** The units of an iteration's work. */
export interface Solves {
  /** One group of paths: by path, then by stage. */
  paths(paths: readonly number[]): Promise<VisitRow[][]>;
  /** For the stage before the trial's, given the cuts at the end of the trial's own. */
  cut(trial: VisitRow, cuts: CutSet): Promise<CutRow>;
  /** At the visits of one group of paths to a stage, given what is known of that stage's end. */
  samples(trials: readonly VisitRow[], policy: MonthPolicy): Promise<SampleRow[]>;
  fit(stage: number, samples: readonly SampleRow[]): Promise<LearnedRow>;
}

/** One worker's part of a pass: of every `of` groups of paths or trial states, the one at `index`. */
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
  const { shortenedTo } = iteration;
  const policy = iteration.before.stages.slice(0, depthOf(iteration)).map(forThreads);
  return {
    paths: (paths) => compute('forward', { ...given, shortenedTo, policy, paths }),
    cut: (trial, cuts) => compute('backward', { ...given, trial, cuts }),
    samples: (trials, month) => compute('sample', { ...given, shortenedTo, trials, policy: month }),
    fit: (stage, rows) =>
      compute('fit', { ...given, stage, samples: rows.map(({ sample }) => sample), earlier: policy[stage].learned }),
  };
}

/** By path, then by stage. */
export async function runForward({ loaded, number }: Iteration, solves: Solves, slice: Slice): Promise<VisitRow[][]> {
  const groups = groupsOfPaths(loaded.method, number).filter((_, group) => isIn(slice, group));
  return (await Promise.all(groups.map((paths) => solves.paths(paths)))).flat();
}

export interface BackwardPlan {
  readonly paths: readonly VisitRow[][];
  /** By stage: the distinct states from which cuts are made. */
  readonly trials: readonly VisitRow[][];
  /** By stage: its cuts, with room for one from each trial of the next stage. */
  readonly pools: readonly CutPool[];
}

export function planBackward({ before, loaded }: Iteration, paths: readonly VisitRow[][]): BackwardPlan {
  const withCuts = paths.slice(0, pathsWithCuts(loaded.method));
  const trials = paths[0].map((_, stage) =>
    distinctTrials(withCuts.map((visits) => visits[stage])).map((path) => paths[path][stage]),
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

/** What learning found for a stage: for its end, and from the states that it began with. */
export interface Lesson {
  readonly learned?: Learned;
  readonly samples: readonly SampleRow[];
}

/**
 * For a kind of future cost that learns, from the last stage back: samples at every path's state give a fit for the
 * stage before. It covers what `runBackward` does, and runs beside it, so that cuts keep threads busy during a fit.
 */
export async function runLearning(
  { loaded: { method }, before, number }: Iteration,
  { paths }: BackwardPlan,
  solves: Solves,
  until: { stage: number; slice: Slice },
): Promise<Lesson[]> {
  if (!method.futureCost.learner) return [];
  const lessons: Lesson[] = [];
  let { learned } = before.stages[paths[0].length - 1];
  for (let stage = paths[0].length - 1; stage >= until.stage; stage--) {
    const slice = stage === until.stage ? until.slice : WHOLE;
    const policy = { ...forThreads(before.stages[stage]), learned };
    const groups = groupsOfPaths(method, number).filter(
      ([first], group) => isIn(slice, group) && stage < paths[first].length,
    );
    const sampled = groups.map((group) => {
      const trials = group.map((path) => paths[path][stage]);
      return solves.samples(trials, { ...policy, start: startOf(trials[0]) });
    });
    const samples = (await Promise.all(sampled)).flat();
    lessons[stage] = { learned, samples };
    if (slice.of === 1) ({ learned } = await solves.fit(stage - 1, samples));
  }
  lessons[0] = { learned, samples: [] };
  return lessons;
}

const OPENINGS_PER_TASK = 10;
const STAGES_PER_TASK = 6;

function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Selects the cuts and takes the bound. Returns the training as it then is, and the rows that record the change. */
export async function conclude(
  compute: Compute,
  { before, loaded, training, number: iteration, shortenedTo }: Iteration,
  { paths, pools }: BackwardPlan,
  { cuts, lessons }: { cuts: readonly CutRow[]; lessons: readonly Lesson[] },
): Promise<{ trained: Trained; rows: IterationRow[] }> {
  const { problem, method } = loaded;
  // A guided path's bases serve unguided solves too, and simulation is mostly guided.
  const model = paths.find((_, path) => guideWeightOn({ method, iteration, path }) > 0) ?? paths[0];
  const starts = model.map((visit, stage) => startOf(lessons.at(stage)?.samples.at(0) ?? visit));
  const grown = pools.map((pool, stage) => ({ pool, firstNew: before.stages[stage].cuts.count }));
  const policy = { cuts: everyCut(pools[0]), start: starts[0] };
  const openingGroups = inGroups([...problem.stages[0].openings.probability.keys()], OPENINGS_PER_TASK);
  const [firstMonth, selected, apart] = await Promise.all([
    Promise.all(
      openingGroups.map((openings) => compute('firstMonth', { problem: training.problem, policy, openings })),
    ),
    Promise.all(inGroups(grown, STAGES_PER_TASK).map((group) => compute('select', group))),
    method.setsPenaltiesApart
      ? (before.history.at(-1)?.fixedPenalties ?? compute('fixedPenalties', training.problem))
      : undefined,
  ]);
  const selections = selected.flat();
  const stages = before.stages.map((unchanged, stage) =>
    stage < pools.length
      ? {
          cuts: withSelection(pools[stage], selections[stage]),
          start: starts[stage],
          learned: lessons.at(stage)?.learned,
        }
      : unchanged,
  );

  const counted = [...paths.flat(), ...cuts, ...lessons.flatMap(({ samples }) => samples), ...firstMonth];
  const mustRunCost = before.history.at(-1)?.mustRunCost ?? mustRunPresentValue(problem);
  const monthlyCosts = fairPaths(method, iteration).map((path) => paths[path].map(({ cost }) => cost));
  const pathCosts = monthlyCosts.map((costs) => presentValue(problem.system.monthlyDiscount, costs));
  const [isWhole, { isExhaustive }] = [pools.length === stages.length, method.sampling];
  const summary: IterationSummary = {
    iteration,
    shortenedTo,
    lowerBound:
      mustRunCost +
      (apart ?? 0) +
      boundAboveMustRun(
        problem,
        firstMonth.flatMap(({ values }) => values),
      ),
    mustRunCost,
    fixedPenalties: apart,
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
    ...learnedColumn(method.futureCost, stages[stage]),
  }));
  return { trained: { stages, history: [...before.history, summary] }, rows };
}
