/** Sums and means over plants, month by month. */
import { sum } from '../../sum.js';
import type { Monthly } from '../calendar.js';
import type { System } from '../system.js';

export const dot = (weights: readonly number[], values: ArrayLike<number>) =>
  weights.reduce((total, weight, i) => total + weight * values[i], 0);

export const sumRows = (rows: readonly (readonly number[])[]) => rows[0].map((_, i) => sum(rows.map((row) => row[i])));

/** The plain mean when there is no weight at all. */
export function weightedMean(values: readonly number[], weights: readonly number[]): number {
  const total = sum(weights);
  return total > 0 ? dot(weights, values) / total : sum(values) / values.length;
}

/** A constant comes out as one value. */
export function monthly(months: number, valueAt: (t: number) => number): Monthly {
  const values = Array.from({ length: months }, (_, t) => valueAt(t));
  return values.every((value) => value === values[0]) ? [values[0]] : values;
}

/** Enough months for the last twelve to repeat for ever, in everything that aggregation reads. */
export function monthsUntilPeriodic({ hydros, penalties, powerLimits, storageFloors, blockShares }: System): number {
  const holders = [
    { blockShares },
    penalties,
    ...hydros.flatMap((plant) => [plant, plant.penalties ?? {}]),
    ...powerLimits,
    ...storageFloors.flatMap(({ reservoirs }) => reservoirs),
  ];
  const lengths = holders.flatMap((holder) => Object.values(holder).filter(Array.isArray)).map(({ length }) => length);
  return 12 + Math.max(...lengths, ...hydros.map(({ operatesFrom }) => operatesFrom ?? 0));
}
