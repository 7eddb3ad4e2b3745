/**
 * The future cost prices the state that a month hands on. Every training makes cuts, which give the bound. A kind of
 * future cost says what decisions rest on: those cuts, or something that it learns beside them.
 *
 * To add a kind, write a folder beside cuts/ that gives a `FutureCostKind`, and name it in kinds.ts.
 */
import type { StreamKey } from '../random.js';
import type { Problem, Stage } from '../sddp/problem.js';
import type { Cut, CutSet } from '../stage/cuts.js';
import type { Solution } from '../stage/solution.js';
import type { Session } from '../stage/solver.js';
import type { StageLp } from '../stage/stage.js';
import type { WarmStart } from '../stage/warm-start.js';
import type { State } from '../state.js';

/** What a kind has learned for the end of one month, packed as it likes. It is stored beside that month's cuts. */
export type Learned = Float64Array;

/** What a policy holds for the end of one month. It is plain data, and passes between threads. */
export interface MonthPolicy {
  readonly cuts: CutSet;
  /** A basis to start the month's LP from. */
  readonly start?: WarmStart;
  readonly learned?: Learned;
}

/** A month's LP with a future cost at its end: what `StageSolver.open` takes. */
export interface PricedMonth extends Omit<MonthPolicy, 'learned'> {
  readonly stage: StageLp;
  readonly steeringWeight: number;
}

/** A month that was dispatched. */
export interface SolvedMonth {
  readonly solution: Solution;
  readonly learned?: Learned;
  /** By plant: what one more hm³ there would have saved, in R$, with and without the steering charge. */
  readonly steered: readonly number[];
  readonly unsteered: readonly number[];
}

/** One cause of water values. */
export interface WaterValueCause {
  /** In a planner's words. The report translates the kinds that it knows, with the submarket or plant that they name. */
  readonly name: string;
  readonly kind: string;
  readonly subject?: string;
}

export interface WaterValuePart extends WaterValueCause {
  /** By plant. */
  readonly perHm3: readonly number[];
}

/** A state that a forward path reached. It is `fair` unless the path leaned towards drought. */
export type Trial = State & { readonly fair: boolean };

/**
 * A first iteration's states are only roughly those that its policy will go through, so it learns a little about many.
 * Later ones have the policy's own states, and learn those closely.
 */
export type Grain = 'rough' | 'fine';

export const grainOf = (iteration: number): Grain => (iteration === 1 ? 'rough' : 'fine');

/** One stage in one iteration. */
export interface Step {
  readonly problem: Problem;
  readonly index: number;
  readonly grain: Grain;
}

/** Learning runs backwards through the stages of each iteration, from the states of its forward paths. */
export interface Learner {
  /** One packed sample for each state that the stage began with. `session` holds that stage, as the policy prices it. */
  sample(session: Session, step: Step, trials: readonly Trial[], key: StreamKey): Float64Array[];
  /** For the end of the stage, from the next stage's samples and what was known before. */
  fit(step: Step, samples: readonly Float64Array[], earlier?: Learned): Learned;
  /** Planes that stand for what was learned at the end of an early stage, to be restated on another system. */
  asCuts(problem: Problem, index: number, learned: Learned, key: StreamKey): Cut[];
}

export interface FutureCostKind {
  /** A month as it is dispatched and simulated. The storage guide may act only where `guided`. */
  price(month: Pick<Stage, 'system' | 't' | 'guided'>, policy: MonthPolicy, guideWeight: number): PricedMonth;
  /** Parts that add up to the steered water values. */
  explain(month: SolvedMonth): WaterValuePart[];
  /** For a kind that needs more than the cuts. */
  readonly learner?: Learner;
}
