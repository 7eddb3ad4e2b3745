/** What a case says about inflows. Every flow is incremental, in m³/s; plants are in the order of `System.hydros`. */
import type { Month, Monthly } from '../system/calendar.js';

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
