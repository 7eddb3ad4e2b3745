/** The months of a study, and how its data go on after them. */
import { seasonOf, type Month, type Monthly } from '../../model/system/calendar.js';
import type { Period } from './fields.js';

/** The study's months. The last is a December. */
export type Horizon = Period;

/** A value for any month of the study, or of the year after it. */
export type ByMonth<T = number> = (month: Month) => T;

/** The study's months and one more year, which stands for all later ones. A constant comes out as one value. */
export function series<T>({ from, to }: Horizon, valueAt: ByMonth<T>): Monthly<T> {
  const values = Array.from({ length: to - from + 13 }, (_, t) => valueAt(from + t));
  const first = String(values[0]);
  return values.every((value) => String(value) === first) ? [values[0]] : values;
}

/** The month whose data a month after the study takes: the last December, or the same month of the last year. */
export const frozen = ({ to }: Horizon, month: Month) => Math.min(month, to);
export const seasonal = ({ from, to }: Horizon, month: Month) =>
  month <= to ? month : Math.max(from, to - 11 + seasonOf(month));

export type AfterStudy = typeof frozen;

export const overlaps = (a: Period, b: Period) => a.from <= b.to && b.from <= a.to;

/** A value that holds from its month until the next step. */
export interface Step {
  readonly month: Month;
  readonly value: number;
}

/** Of two steps in one month the later in the list wins. Steps after the study take the place of the rule `after`. */
export function stepwise(horizon: Horizon, steps: readonly Step[], after: AfterStudy): ByMonth<number | undefined> {
  const sorted = steps.toSorted((a, b) => a.month - b.month);
  const stated = steps.some(({ month }) => month > horizon.to);
  return (month) => {
    const source = stated ? month : after(horizon, month);
    return sorted.findLast((step) => step.month <= source)?.value;
  };
}
