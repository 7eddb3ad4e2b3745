import { nextLags } from '../inflows/dynamics.js';
import { pickOpening } from '../inflows/tree.js';
import { randomStream } from '../random.js';
import type { CutSet } from '../stage/cuts.js';
import type { StageSolver, State } from '../stage/solver.js';
import type { WarmStart } from '../stage/warm-start.js';
import { driestFirst, inflowsOf } from './inflow-energy.js';
import { guideWeightOn, isDryPath, stagesVisited, type Method } from './method.js';
import { inflowIn, type Problem, type Stage } from './problem.js';
import { openingsOfPath } from './tree-paths.js';

/** What a policy knows of one stage. */
export interface StagePolicy {
  readonly cuts: CutSet;
  readonly start?: WarmStart;
}

/** One stage of a forward path: the state it began with, and where its solve ended. */
export interface Visit extends State, WarmStart {
  /** In that month's R$, must-run included. The last stage visited adds its discounted future cost. */
  readonly cost: number;
}

/** A dry path draws each month's place among the openings, driest first, as this power of a uniform number. */
const DRY_POWER = 2;

function dryOpening(stage: Stage, lags: Float64Array, uniform: number): number {
  const order = driestFirst(stage, inflowsOf(stage, lags));
  const probability = Float64Array.from(order, (opening) => stage.openings.probability[opening]);
  return order[pickOpening({ probability }, uniform ** DRY_POWER)];
}

/** Gives a path's opening in each stage, when asked in order. */
function openingsOn(problem: Problem, method: Method, iteration: number, path: number) {
  const { stages } = problem;
  const given = method.everyPath ? openingsOfPath(problem, path) : undefined;
  const random = randomStream([...method.key, 'forward', stages[0].month, iteration, path]);
  const isDry = isDryPath(method, iteration, path);
  return (index: number, lags: Float64Array): number => {
    if (given) return given[index];
    const stage = stages[index];
    return isDry && !stage.known ? dryOpening(stage, lags, random()) : pickOpening(stage.openings, random());
  };
}

export function forwardPath(
  solver: StageSolver,
  problem: Problem,
  policy: readonly StagePolicy[],
  { method, iteration, path }: { method: Method; iteration: number; path: number },
): Visit[] {
  const openingIn = openingsOn(problem, method, iteration, path);
  const guideWeight = guideWeightOn(method, iteration, path);
  const depth = stagesVisited(method, iteration, problem.stages.length);
  let state = problem.initial;
  return problem.stages.slice(0, depth).map((stage, index) => {
    const { cuts, start } = policy[index];
    const opening = openingIn(index, state.lags);
    const inflow = inflowIn(stage, opening, state.lags);
    const session = solver.open(stage.lp, cuts, { start, search: true, guideWeight: stage.guided ? guideWeight : 0 });
    const solution = session.solve(state, inflow, () => `${stage.month}, opening ${opening + 1}`);
    const later = index < depth - 1 ? problem.system.monthlyDiscount * solution.futureCost() : 0;
    const visit = { ...state, ...session.warmStart(), cost: stage.lp.mustRunCost + solution.value() - later };
    state = { carried: solution.carried(), lags: nextLags(state.lags, inflow.basinM3s) };
    return visit;
  });
}

/** The paths whose states at a stage differ from those of all the paths before. */
export function distinctTrials(states: readonly State[]): number[] {
  const seen = new Set<string>();
  return [...states.keys()].filter((path) => {
    const key = `${states[path].carried.join()};${states[path].lags.join()}`;
    return !seen.has(key) && seen.add(key);
  });
}
