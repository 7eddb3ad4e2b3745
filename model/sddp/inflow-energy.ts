/** Tells dry inflows from wet ones, by the energy that they bring. */
import { basinInflows } from '../inflows/dynamics.js';
import { dot } from '../stage/cuts.js';
import { accumulatedProductivity } from '../system/cascade.js';
import type { Stage } from './problem.js';

const energyRates = new WeakMap<Stage, Float64Array>();

/** MW for each m³/s of a basin's inflow. */
export function energyRatesOf(stage: Stage): Float64Array {
  const known = energyRates.get(stage);
  if (known) return known;
  const { basins, basinOf, share } = stage.dynamics;
  const rates = new Float64Array(basins);
  accumulatedProductivity(stage.lp.system, stage.lp.t).forEach(
    (mw, plant) => (rates[basinOf[plant]] += mw * share[plant]),
  );
  energyRates.set(stage, rates);
  return rates;
}

/** The basin inflows of each opening. */
export function inflowsOf({ dynamics, openings }: Stage, lags: Float64Array): Float64Array[] {
  return Array.from(openings.probability, (_, opening) => basinInflows(dynamics, openings, opening, lags));
}

/** Positions in `inflows`. */
export function driestFirst(stage: Stage, inflows: readonly Float64Array[]): number[] {
  const energyMw = inflows.map((inflow) => dot(energyRatesOf(stage), 0, inflow));
  return [...inflows.keys()].sort((a, b) => energyMw[a] - energyMw[b]);
}
