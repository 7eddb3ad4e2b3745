import { nextLags, type Inflow } from '../inflows/dynamics.js';
import type { Solution } from '../stage/solution.js';
import type { StageSolver } from '../stage/solver.js';
import type { StagePolicy } from './forward.js';
import type { Problem } from './problem.js';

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
  { policy, guideWeight }: { policy: readonly StagePolicy[]; guideWeight: number },
  scenario: Scenario,
  read: (solution: Solution) => T,
): T[] {
  let state = { carried: problem.initial.carried, lags: scenario.lags };
  return scenario.inflows.map((inflow, index) => {
    const stage = problem.stages[index];
    const { cuts, start } = policy[index];
    const session = solver.open(stage.lp, cuts, { start, search: true, guideWeight: stage.guided ? guideWeight : 0 });
    const solution = session.solve(state, inflow, () => `${stage.month}, scenario ${scenario.name}`);
    state = { carried: solution.carried(), lags: nextLags(state.lags, inflow.basinM3s) };
    return read(solution);
  });
}
