import type { Cvar } from '../system/system.js';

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
