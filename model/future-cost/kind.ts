/**
 * The future cost prices the state that a month hands on. Every training makes cuts, which give the bound. A kind of
 * future cost says what decisions rest on: those cuts, or something that it learns beside them.
 *
 * To add a kind, write a folder beside cuts/ that gives a `FutureCostKind`, and name it in kinds.ts.
 */
import type { CutSet } from '../stage/cuts.js';
import type { StageLp } from '../stage/stage.js';
import type { WarmStart } from '../stage/warm-start.js';
import type { System } from '../system/system.js';

/** What a policy holds for the end of one month. It is plain data, and passes between threads. */
export interface MonthPolicy {
  readonly cuts: CutSet;
  /** A basis to start the month's LP from. */
  readonly start?: WarmStart;
}

/** A month's LP with a future cost at its end: what `StageSolver.open` takes. */
export interface PricedMonth extends MonthPolicy {
  readonly stage: StageLp;
  readonly steeringWeight: number;
}

/** By plant: what one more hm³ there would have saved, in R$, with and without the steering charge. */
export interface WaterValues {
  readonly steered: readonly number[];
  readonly unsteered: readonly number[];
}

/** One cause of the water values, in a planner's words. */
export interface WaterValuePart {
  readonly name: string;
  /** By plant. */
  readonly perHm3: readonly number[];
}

export interface FutureCostKind {
  /** Month `t` as it is dispatched and simulated. `guideWeight` is 0 wherever the storage guide is off. */
  price(system: System, t: number, policy: MonthPolicy, guideWeight: number): PricedMonth;
  /** Parts that add up to the steered water values. */
  explain(values: WaterValues): WaterValuePart[];
}
