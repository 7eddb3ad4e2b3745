import type { StageSolver } from '../stage/solver.js';
import { mustRunCost } from '../stage/constraints/thermals.js';
import { presentValue } from './costs.js';
import type { StagePolicy } from './forward.js';
import { inflowIn, type Problem } from './problem.js';
import { riskAdjusted } from './risk.js';

/** The value of some of the first month's openings, above the must-run cost. */
export function firstMonthValues(
  solver: StageSolver,
  { stages: [first], initial }: Problem,
  { cuts, start }: StagePolicy,
  openings: readonly number[],
): number[] {
  const session = solver.open(first.lp, cuts, { start, search: true });
  return openings.map((opening) =>
    session
      .solve(initial, inflowIn(first, opening, initial.lags), () => `${first.month}, opening ${opening + 1}`)
      .value(),
  );
}

/** The bound's part above the must-run cost, from the values of all the first month's openings. */
export function boundAboveMustRun({ stages: [first] }: Problem, values: readonly number[]): number {
  return riskAdjusted(first.openings.probability, values, first.risk);
}

export function mustRunPresentValue({ system, stages }: Problem, firstT: number): number {
  const monthly = stages.map((_, stage) => mustRunCost(system, firstT + stage));
  return presentValue(system.monthlyDiscount, monthly);
}
