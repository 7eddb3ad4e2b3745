import { ACCOUNTS } from './stage/builder.js';
import type { Costs } from './stage/operation.js';

export const COST_NAMES: readonly (keyof Costs)[] = [
  'cost',
  ...ACCOUNTS.map((account) => `${account}Cost` as const),
  'futureCost',
  'guideCharge',
];

export function costsFrom(amountOf: (name: keyof Costs) => number): Costs {
  return Object.fromEntries(COST_NAMES.map((name) => [name, amountOf(name)])) as Costs;
}

export function presentValue(monthlyDiscount: number, monthly: readonly number[]): number {
  return monthly.reduceRight((later, cost) => cost + monthlyDiscount * later, 0);
}

/** Consecutive months' costs in the first one's money. The future cost is that left after the last. */
export function discountedCosts(monthlyDiscount: number, months: readonly Costs[]): Costs {
  return costsFrom((name) => {
    if (name === 'futureCost') return monthlyDiscount ** months.length * (months.at(-1)?.futureCost ?? 0);
    return presentValue(
      monthlyDiscount,
      months.map((costs) => costs[name]),
    );
  });
}
