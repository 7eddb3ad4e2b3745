/** A policy meets inflows month by month: on a forward path of its training, or on a scenario of a simulation. */
import { discountedCosts } from '../costs.js';
import type { MonthPolicy } from '../future-cost/kind.js';
import type { Inflow } from '../inflows/dynamics.js';
import { randomStream } from '../random.js';
import type { Costs } from '../stage/operation.js';
import type { Solution } from '../stage/solution.js';
import type { StageSolver } from '../stage/solver.js';
import type { WarmStart } from '../stage/warm-start.js';
import { nextState, type State } from '../state.js';
import { guideWeightOn, stagesVisited, type PathOfTraining } from './method.js';
import { inflowIn, openStage, type Problem } from './problem.js';

/** One stage of a forward path: the state it began with, and where its solve ended. */
export interface Visit extends State, WarmStart {
  /** In that month's R$, must-run included. The last stage visited adds its discounted future cost. */
  readonly cost: number;
}

export function forwardPath(
  solver: StageSolver,
  problem: Problem,
  policy: readonly MonthPolicy[],
  on: PathOfTraining,
): Visit[] {
  const { method, iteration, path } = on;
  const random = randomStream([...method.key, 'forward', problem.stages[0].month, iteration, path]);
  const openingIn = method.sampling.plan(iteration, path).draw(problem, path, random);
  const depth = stagesVisited(method, iteration, problem.stages.length);
  let state = problem.initial;
  return problem.stages.slice(0, depth).map((stage, index) => {
    const opening = openingIn(index, state.lags);
    const inflow = inflowIn(stage, opening, state.lags);
    const session = openStage(solver, problem, stage, policy[index], guideWeightOn(on));
    const solution = session.solve(state, inflow, () => `${stage.month}, opening ${opening + 1}`);
    const later = index < depth - 1 ? problem.system.monthlyDiscount * solution.futureCost() : 0;
    const visit = { ...state, ...session.warmStart(), cost: solution.stage.mustRunCost + solution.value() - later };
    state = nextState(state, inflow, solution.carried());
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

export interface Scenario {
  readonly name: string;
  readonly lags: Float64Array;
  /** One for each stage, or fewer. */
  readonly inflows: readonly Inflow[];
}

/** What `read` makes of each month's solution as the policy meets a scenario. */
export function operate<T>(
  solver: StageSolver,
  problem: Problem,
  { policy, guideWeight }: { policy: readonly MonthPolicy[]; guideWeight: number },
  scenario: Scenario,
  read: (solution: Solution) => T,
): T[] {
  let state = { carried: problem.initial.carried, lags: scenario.lags };
  return scenario.inflows.map((inflow, index) => {
    const stage = problem.stages[index];
    const session = openStage(solver, problem, stage, policy[index], guideWeight);
    const solution = session.solve(state, inflow, () => `${stage.month}, scenario ${scenario.name}`);
    state = nextState(state, inflow, solution.carried());
    return read(solution);
  });
}

/** Discounted to the first month. After a scenario that ends early come months of the horizon, not a terminal value. */
export function scenarioCosts({ system, stages }: Problem, months: readonly Costs[]): Costs {
  const costs = discountedCosts(system.monthlyDiscount, months);
  return months.length < stages.length ? { ...costs, futureCost: 0 } : costs;
}
