import { estimateOf, gapBetween, margin } from './statistics.js';

/** Training stops at the first of these that holds. */
export interface StopRule {
  readonly iterations?: number;
  readonly seconds?: number;
  /** The bound's part above the must-run cost rose by no more than this fraction over this many iterations. */
  readonly stall?: { readonly iterations: number; readonly tolerance: number };
  /** The upper end of a 95% interval on the policy's cost is within this fraction of the bound. */
  readonly gap?: number;
  /** The 95% interval of the first month's prices reaches no further than this fraction, and nor did their last move. */
  readonly price?: number;
}

export type StopReason = 'iterations' | 'time' | 'stalled' | 'gap' | 'price' | 'converged';

/** What a policy that is fitted to samples knows of its own noise. */
export interface FirstPrice {
  /** By submarket: the first month's mean over its openings, and how far another seed would move it. */
  readonly cmoPerMwh: readonly number[];
  readonly standardErrorPerMwh: readonly number[];
  /** By stage: the relative standard error of the water values at its end. */
  readonly relativeErrors: readonly number[];
  /** The share of the first water values that is earned in the horizon's last year, where its end lowers them. */
  readonly shareFromTheEnd: number;
}

/** Money is in R$ of the first month. */
export interface IterationSummary {
  readonly iteration: number;
  /** Its paths, where the time limit left it fewer than the method's. */
  readonly shortenedTo?: number;
  readonly lowerBound: number;
  /** The part of the bound that no decision can avoid. */
  readonly mustRunCost: number;
  /** A further part that no decision changes, where the cuts leave it out. */
  readonly fixedPenalties?: number;
  /** Of the fair forward paths, if they reached the last stage. */
  readonly pathCosts: readonly number[];
  /** Of the policy that the iteration began with, when it visited every path of the tree. */
  readonly exactCost?: number;
  readonly price?: FirstPrice;
  readonly lpSolves: number;
  readonly retries: number;
  /** Over all stages. */
  readonly cuts: number;
  readonly activeCuts: number;
}

/** Standard errors from the middle of a 95% interval to its ends. */
export const NORMAL_95 = 1.96;
const BOUNDS_MEET = 1e-8;
const FEWEST_PATHS = 30;

/** Of an iteration's path costs, those that no guide raised. */
type UnguidedCosts = (summary: IterationSummary) => readonly number[];

/** `seconds` is what the whole of `history` took. */
export function stopReason(
  rule: StopRule,
  unguided: UnguidedCosts,
  history: readonly IterationSummary[],
  seconds: number,
): StopReason | undefined {
  const last = history.at(-1);
  if (last?.exactCost !== undefined && gapBetween(last.lowerBound, last.exactCost) <= BOUNDS_MEET) return 'converged';
  if (rule.gap !== undefined && gapIsWithin(rule.gap, unguided, history)) return 'gap';
  if (rule.price !== undefined && isKnownWithin(rule.price, history)) return 'price';
  if (rule.stall && hasStalled(rule.stall, history)) return 'stalled';
  if (history.length >= (rule.iterations ?? Infinity)) return 'iterations';
  return last && seconds >= (rule.seconds ?? Infinity) ? 'time' : undefined;
}

/** A price near zero is known well enough at this many R$/MWh, whatever fraction of it that is. */
const CLOSE_ENOUGH_PER_MWH = 1;

/**
 * More training narrows only the curves' error, and not that of the first month's openings. That error knows nothing of
 * paths that followed a poorer policy, so the price must also have held still from one iteration to the next.
 */
function isKnownWithin(tolerance: number, history: readonly IterationSummary[]): boolean {
  const [before, now] = [history.at(-2)?.price, history.at(-1)?.price];
  if (!before || !now) return false;
  const highest = Math.max(...now.cmoPerMwh);
  const moves = now.cmoPerMwh.map((price, submarket) => Math.abs(price - before.cmoPerMwh[submarket]));
  const reach = Math.max(NORMAL_95 * now.relativeErrors[0] * highest, ...moves);
  return reach <= Math.max(tolerance * highest, CLOSE_ENOUGH_PER_MWH);
}

function hasStalled({ iterations, tolerance }: NonNullable<StopRule['stall']>, history: readonly IterationSummary[]) {
  if (history.length <= iterations) return false;
  const [before, now] = [history[history.length - 1 - iterations], history[history.length - 1]];
  return (
    now.lowerBound - before.lowerBound <= tolerance * (now.lowerBound - now.mustRunCost - (now.fixedPenalties ?? 0))
  );
}

/**
 * The classic rule stops once the bound is inside the interval, which a wide interval grants at once. Here the whole
 * interval must be near the bound. The sample is the unguided forward paths of the later half of the iterations: the
 * bound is that of the cuts, and the guide can keep a path's cost above it for ever.
 */
function gapIsWithin(tolerance: number, unguided: UnguidedCosts, history: readonly IterationSummary[]): boolean {
  const costs = history.slice(Math.floor(history.length / 2)).flatMap(unguided);
  if (costs.length < FEWEST_PATHS) return false;
  const estimate = estimateOf(costs);
  const { lowerBound } = history[history.length - 1];
  const reach = margin(estimate, 0.95);
  return gapBetween(lowerBound, Math.max(estimate.mean, lowerBound) + reach) <= tolerance;
}
