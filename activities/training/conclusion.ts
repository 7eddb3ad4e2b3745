/** The end of an iteration: select the cuts, take the bound, and store what the iteration added. */
import type { IterationRow } from '../../data/run/records.js';
import { boundAboveMustRun, mustRunPresentValue } from '../../model/sddp/bound.js';
import { presentValue } from '../../model/sddp/costs.js';
import { guideWeightOn, isDryPath } from '../../model/sddp/method.js';
import { cutsFrom, everyCut, withLeaders, type CutPool } from '../../model/sddp/pool.js';
import type { IterationSummary } from '../../model/sddp/stopping.js';
import { costOverTree } from '../../model/sddp/tree-paths.js';
import { NO_START } from '../../model/stage/warm-start.js';
import type { Context } from '../context.js';
import type { Iteration } from './iteration.js';
import type { Trained } from './memory.js';
import { startOf } from './policy.js';

const OPENINGS_PER_TASK = 10;
const STAGES_PER_TASK = 6;

function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

const total = <T>(items: readonly T[], amount: (item: T) => number) =>
  items.reduce((sum, item) => sum + amount(item), 0);

export async function conclude(
  { compute }: Context,
  iteration: Iteration,
  pools: readonly CutPool[],
): Promise<{ trained: Trained; rows: IterationRow[] }> {
  const { before, loaded, training, depth } = iteration;
  const { problem, horizon, method } = loaded;
  const paths = iteration.visits.filter((visits) => visits !== undefined);
  // A guided path's bases serve unguided solves too, and simulation is mostly guided.
  const guided = paths.find((_, path) => guideWeightOn(method, iteration.number, path) > 0);
  const starts = (guided ?? paths[0]).map(startOf);
  const grown = pools.map((pool, stage) => ({ pool, firstNew: before.stages[stage].cuts.count }));
  const policy = { cuts: everyCut(pools[0]), start: starts[0] };
  const [firstMonth, selected] = await Promise.all([
    Promise.all(
      inGroups([...problem.stages[0].openings.probability.keys()], OPENINGS_PER_TASK).map((openings) =>
        compute('firstMonth', { problem: training.problem, policy, openings }),
      ),
    ),
    Promise.all(inGroups(grown, STAGES_PER_TASK).map((group) => compute('select', group))),
  ]);
  const changes = selected.flat();
  const stages = before.stages.map((unchanged, stage) =>
    stage < depth ? { cuts: withLeaders(pools[stage], changes[stage]), start: starts[stage] } : unchanged,
  );

  const counted = [...paths.flat(), ...iteration.cuts.flatMap((cuts) => [...cuts.values()]), ...firstMonth];
  const mustRunCost = before.history.at(-1)?.mustRunCost ?? mustRunPresentValue(problem, horizon.firstT);
  const values = firstMonth.flatMap((group) => group.values);
  const pathCosts = paths
    .filter((_, path) => !isDryPath(method, iteration.number, path))
    .map((visits) => visits.map(({ cost }) => cost))
    .map((costs) => presentValue(problem.system.monthlyDiscount, costs));
  const isWhole = depth === horizon.stages;
  const summary: IterationSummary = {
    iteration: iteration.number,
    lowerBound: mustRunCost + boundAboveMustRun(problem, values),
    mustRunCost,
    pathCosts: isWhole && !method.everyPath ? pathCosts : [],
    exactCost: isWhole && method.everyPath ? costOverTree(problem, pathCosts) : undefined,
    lpSolves: total(counted, ({ lpSolves }) => lpSolves),
    retries: total(counted, ({ retries }) => retries),
    cuts: total(stages, ({ cuts }) => cuts.count),
    activeCuts: total(stages, ({ cuts }) => cuts.active.length),
  };
  const rows = grown.map(({ pool, firstNew }, stage) => ({
    t: horizon.firstT + stage,
    summary: stage === 0 ? JSON.stringify(summary) : '',
    ...cutsFrom(pool, firstNew),
    ...changes[stage],
    ...(starts[stage] ?? NO_START),
  }));
  return { trained: { stages, history: [...before.history, summary] }, rows };
}
