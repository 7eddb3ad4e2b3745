/** What a sample of costs says: its mean with a margin, its risk-adjusted mean, and the limits that it sets on the optimum. */
import { studentQuantile } from '../statistics/quantiles.js';
import type { Cvar } from '../system/system.js';

export interface Estimate {
  readonly count: number;
  readonly mean: number;
  /** Of the mean; 0 for a single value. */
  readonly standardError: number;
}

export function estimateOf(values: ArrayLike<number>): Estimate {
  const count = values.length;
  let [mean, squares] = [0, 0];
  for (let i = 0; i < count; i++) {
    const step = values[i] - mean;
    mean += step / (i + 1);
    squares += step * (values[i] - mean);
  }
  return { count, mean, standardError: count > 1 ? Math.sqrt(squares / (count - 1) / count) : 0 };
}

/** How far above the sample's mean the true one lies with probability 1 − `confidence`. */
export function margin({ count, standardError }: Estimate, confidence: number): number {
  return count > 1 ? studentQuantile(confidence, count - 1) * standardError : 0;
}

export function halfWidth95(estimate: Estimate): number {
  return margin(estimate, 0.975);
}

export function gapBetween(lower: number, upper: number): number {
  return upper === 0 ? 0 : (upper - lower) / Math.abs(upper);
}

export interface OptimalityGap {
  readonly lowerLimit: number;
  readonly upperLimit: number;
  readonly gap: number;
}

/**
 * Limits on the true optimum (section 4.2 of the thesis), from policies that were trained on independent trees and
 * simulated on independent scenarios. Each limit is one-sided, and holds with at least 95% confidence.
 */
export function optimalityGap(bounds: readonly number[], costs: readonly number[]): OptimalityGap {
  const [lower, upper] = [estimateOf(bounds), estimateOf(costs)];
  const lowerLimit = lower.mean - margin(lower, 0.95);
  const upperLimit = upper.mean + margin(upper, 0.95);
  return { lowerLimit, upperLimit, gap: gapBetween(lowerLimit, upperLimit) };
}

/**
 * The probabilities under which the mean of `costs` is their mean-CVaR. Whatever the costs, these weights lie in the
 * measure's dual set, so a cut averaged with them is valid even when the costs are only lower estimates.
 */
export function riskWeights(probability: Float64Array, costs: ArrayLike<number>, risk?: Cvar): Float64Array {
  if (!risk || risk.lambda === 0) return probability;
  const weights = probability.map((chance) => (1 - risk.lambda) * chance);
  let tailLeft = risk.alpha;
  for (const outcome of [...probability.keys()].sort((a, b) => costs[b] - costs[a])) {
    const inTail = Math.min(probability[outcome], tailLeft);
    weights[outcome] += (risk.lambda * inTail) / risk.alpha;
    tailLeft -= inTail;
  }
  return weights;
}

export function riskAdjusted(probability: Float64Array, costs: ArrayLike<number>, risk?: Cvar): number {
  return riskWeights(probability, costs, risk).reduce((total, weight, outcome) => total + weight * costs[outcome], 0);
}
