/** What a case says about inflows. Every flow is incremental, in m³/s; plants are in the order of `System.hydros`. */
import { yearOf, type Month, type Monthly } from '../system/calendar.js';
import type { InflowOptions } from './options.js';

export interface InflowRecord {
  /** Absent when the case gives `stated` inflows only. */
  readonly history?: History;
  /** `past[k][plant]` is the inflow k + 1 months before the first. Lags that it lacks take the monthly mean. */
  readonly past: readonly (readonly number[])[];
  /** Plant codes; each plant is in exactly one. Absent: the default grouping. */
  readonly basins?: readonly Basin[];
  /** The first month's inflow by plant, when it is known. Absent: drawn like any other month's. */
  readonly firstMonthM3s?: readonly number[];
  /** The user's own model, in place of a fitted one. */
  readonly stated?: StatedInflows;
}

export interface History {
  readonly firstMonth: Month;
  /** `[month][plant]`; null in a gap. */
  readonly flowsM3s: readonly (readonly (number | null)[])[];
}

export interface Basin {
  readonly name: string;
  readonly plants: readonly number[];
}

/** inflow = the opening's flow + Σ_k lagCoefficients[plant][k] · the plant's inflow k + 1 months before */
export interface StatedInflows {
  readonly openings: Monthly<readonly { readonly probability: number; readonly flowsM3s: readonly number[] }[]>;
  readonly lagCoefficients?: Monthly<readonly (readonly number[])[]>;
}

/** The history as a fit may see it: cut to the chosen years, and with gaps where months are left out. */
export function historyToFit(
  { firstMonth, flowsM3s }: History,
  { history: years, leftOut = [] }: Pick<InflowOptions, 'history' | 'leftOut'>,
): History {
  const isChosen = (month: Month) => !years || (yearOf(month) >= years.from && yearOf(month) <= years.to);
  const isLeftOut = (month: Month) =>
    leftOut.some((out) => month >= out.firstMonth && month < out.firstMonth + out.months);
  return {
    firstMonth: years ? Math.max(firstMonth, 12 * years.from) : firstMonth,
    flowsM3s: flowsM3s
      .map((flows, t) => (isLeftOut(firstMonth + t) ? flows.map(() => null) : flows))
      .filter((_, t) => isChosen(firstMonth + t)),
  };
}
