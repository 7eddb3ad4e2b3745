/** A policy meets inflows month by month: on a forward path of its training, or on a scenario of a simulation. */
import { discountedCosts } from '../costs.js';
import type { FutureCostKind, MonthPolicy } from '../future-cost/kind.js';
import type { Inflow } from '../inflows/dynamics.js';
import { randomStream } from '../random.js';
import type { Costs } from '../stage/operation.js';
import type { Solution } from '../stage/solution.js';
import type { Session, SessionOptions, StageSolver } from '../stage/solver.js';
import { NO_START, type WarmStart } from '../stage/warm-start.js';
import { nextState, type State } from '../state.js';
import { inOneBlock } from '../system/one-block.js';
import { guideWeightOn, isInFull, stagesOfGroup, type Method, type PathOfTraining } from './method.js';
import { inflowIn, type Problem, type Stage } from './problem.js';

/** One stage of a forward path: the state it began with, and where its solve ended. A merged group keeps that of its first path. */
export interface Visit extends State, WarmStart {
  /** In that month's R$, must-run included. The last stage visited adds its discounted future cost. */
  readonly cost: number;
}

/** A stage's LP as a policy decides it. */
export function openStage(
  solver: StageSolver,
  stage: Pick<Stage, 'system' | 't' | 'guided'>,
  { futureCost, policy, guideWeight }: { futureCost: FutureCostKind; policy: MonthPolicy; guideWeight: number },
  options: SessionOptions = {},
): Session {
  const priced = futureCost.price(stage, policy, guideWeight);
  return solver.open(priced.stage, priced.cuts, { ...priced, search: true, ...options });
}

/**
 * A stage as the group that begins with `path` meets it. Paths and samples for learning only show where states go
 * and what they are worth, so they are solved the fast way.
 */
export function openForGroup(
  solver: StageSolver,
  { system, t, guided }: Pick<Stage, 'system' | 't' | 'guided'>,
  policy: MonthPolicy,
  group: PathOfTraining,
): Session {
  const { method, path } = group;
  const month = { system: isInFull(method, path) ? system : inOneBlock(system), t, guided };
  const options = method.futureCost.learner ? { searchAlone: true, skipTies: method.cutsSkipTies } : {};
  return openStage(solver, month, { ...method, policy, guideWeight: guideWeightOn(group) }, options);
}

/** One of `groupsOfPaths`: by path, then by stage. */
export function forwardPaths(
  solver: StageSolver,
  problem: Problem,
  policy: readonly MonthPolicy[],
  { method, iteration, paths }: { method: Method; iteration: number; paths: readonly number[] },
): Visit[][] {
  const walks = paths.map((path) => {
    const random = randomStream([...method.key, 'forward', problem.stages[0].month, iteration, path]);
    const openingIn = method.sampling.plan(iteration, path).draw(problem, path, random);
    return { openingIn, state: problem.initial, visits: [] as Visit[] };
  });
  const group = { method, iteration, path: paths[0] };
  const [depth, inFull] = [stagesOfGroup(group, problem.stages.length), isInFull(method, paths[0])];
  problem.stages.slice(0, depth).forEach((stage, index) => {
    // The policy's basis is that of the real month.
    const session = openForGroup(solver, stage, inFull ? policy[index] : { ...policy[index], start: undefined }, group);
    for (const walk of walks) {
      const { state } = walk;
      const opening = walk.openingIn(index, state.lags);
      const inflow = inflowIn(stage, opening, state.lags);
      const solution = session.solve(state, inflow, () => `${stage.month}, opening ${opening + 1}`);
      const later = index < depth - 1 ? problem.system.monthlyDiscount * solution.futureCost() : 0;
      walk.visits.push({
        ...state,
        ...(inFull || walk === walks[0] ? session.warmStart() : NO_START),
        cost: solution.stage.mustRunCost + solution.value() - later,
      });
      walk.state = nextState(state, inflow, solution.carried());
    }
  });
  return walks.map(({ visits }) => visits);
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
  { policy, ...pricing }: { futureCost: FutureCostKind; policy: readonly MonthPolicy[]; guideWeight: number },
  scenario: Scenario,
  read: (solution: Solution) => T,
): T[] {
  let state = { carried: problem.initial.carried, lags: scenario.lags };
  return scenario.inflows.map((inflow, index) => {
    const stage = problem.stages[index];
    const session = openStage(solver, stage, { ...pricing, policy: policy[index] });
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
