/**
 * The weights of the charge on foresight. Any weights give a valid certificate. At 0 foresight is free; at 1 it pays in
 * full, which is best for an optimal policy, but lets it profit from every error in a poorer one's water values.
 */
import { dot } from '../stage/sparse.js';
import { CHARGE_PARTS, type Regret } from './regret.js';

export type ChargeWeights = Readonly<Record<(typeof CHARGE_PARTS)[number], number>>;

export const weightList = (weights: ChargeWeights): Float64Array =>
  Float64Array.from(CHARGE_PARTS, (part) => weights[part]);

/**
 * A path from free foresight to the full charge, on which each solve starts where the one before ended. On a real deck the
 * best lies about the middle two: single reservoirs' water values are the roughest, and bear the least weight.
 */
export const WEIGHTS_TRIED: readonly ChargeWeights[] = [
  { energy: 0, scarcity: 0, rest: 0 },
  { energy: 0.5, scarcity: 0.3, rest: 0.1 },
  { energy: 0.55, scarcity: 0.5, rest: 0.25 },
  { energy: 1, scarcity: 1, rest: 1 },
];

/** Those of a certificate that was begun by version 0.3, whose request does not list them. */
export const WEIGHTS_TRIED_BY_0_3: readonly ChargeWeights[] = [
  { energy: 0, scarcity: 0, rest: 0 },
  { energy: 0.5, scarcity: 0, rest: 0.1 },
  { energy: 0.7, scarcity: 0.4, rest: 0.2 },
  { energy: 1, scarcity: 1, rest: 1 },
];

/** Points looked at between two lists of weights. */
const STEPS = 20;
/** A point between lists must promise this much less regret than the best list. A dozen series make shallow dips by chance. */
const LEAST_GAIN = 0.2;

/**
 * The weights that promise the least mean regret. From each list that was tried to the next, the regret is taken to follow
 * the cubic with their values and slopes, kept where a convex function can be: above both tangents, and never under 0. Between lists further
 * apart, that cubic dips where the regret does not.
 */
export function chooseWeights(tried: readonly Regret[]): ChargeWeights {
  const bestTried = tried.reduce((least, each) => (each.regret < least.regret ? each : least));
  let best = { weights: bestTried.weights, regret: (1 - LEAST_GAIN) * bestTried.regret };
  for (const [i, to] of tried.slice(1).entries()) {
    const from = tried[i];
    const way = to.weights.map((weight, part) => weight - from.weights[part]);
    const [leaving, arriving] = [dot(from.slopes, 0, way), dot(to.slopes, 0, way)];
    const rise = to.regret - from.regret;
    for (let step = 1; step < STEPS; step++) {
      const x = step / STEPS;
      const cubic = from.regret + x * rise + x * (1 - x) * ((1 - x) * (leaving - rise) - x * (arriving - rise));
      const regret = Math.max(0, cubic, from.regret + x * leaving, to.regret - (1 - x) * arriving);
      if (regret < best.regret) best = { regret, weights: from.weights.map((weight, part) => weight + x * way[part]) };
    }
  }
  const rounded = CHARGE_PARTS.map((part, i) => [part, Math.round(100 * best.weights[i]) / 100]);
  return Object.fromEntries(rounded) as ChargeWeights;
}
