import type { PricedMonth } from '../future-cost/kind.js';
import type { Inflow } from '../inflows/dynamics.js';
import type { Operation } from '../stage/operation.js';
import type { State } from '../state.js';
import { at } from '../system/calendar.js';
import type { System } from '../system/system.js';

/** All that a month's LP was solved with. */
export interface Dispatch extends PricedMonth {
  readonly state: State;
  readonly inflow: Inflow;
}

/** A month as it was operated. */
export interface Operated {
  readonly system: System;
  readonly t: number;
  readonly operation: Operation;
}

/** One entity's values, from a list that runs `entity * blocks + block`. */
export function blocksOf({ system }: Pick<Operated, 'system'>, list: ArrayLike<number>, entity: number): number[] {
  const blocks = system.blockShares[0].length;
  return Array.from({ length: blocks }, (_, block) => list[entity * blocks + block]);
}

export function overMonth({ system, t }: Operated, byBlock: readonly number[]): number {
  return at(system.blockShares, t).reduce((mean, share, block) => mean + share * byBlock[block], 0);
}

/** Within the solver's tolerance. */
export const isAt = (value: number, limit: number): boolean => Math.abs(value - limit) <= 1e-6 + 1e-7 * Math.abs(value);

/** What the LP minimises, in R$: the month's cost, the discounted future cost and the guide's charge. */
export function objectiveOf({ system, operation }: Omit<Operated, 't'>): number {
  return operation.cost + system.monthlyDiscount * operation.futureCost + operation.guideCharge;
}
