/**
 * Inflows as training sees them, whichever model they come from: for each opening, linear in the lags.
 *
 *   basin inflow = additive[opening, basin] + multiplier[opening, basin] · Σ_k coefficient[k, basin] · lag[k, basin]
 *   plant inflow = offset[plant] + share[plant] · its basin's inflow
 *
 * A basin's inflow is the plain sum of its plants' incremental inflows, in m³/s. Lags are laid out newest month first:
 * `lags[k * basins + basin]` is the inflow k + 1 months ago. Coefficients have the same layout.
 */

/** One month's coefficients. */
export interface InflowDynamics {
  readonly basins: number;
  /** Months of lags in the state; the same in every month, and 0 for independent inflows. */
  readonly order: number;
  readonly coefficient: Float64Array;
  readonly basinOf: Int32Array;
  readonly share: Float64Array;
  readonly offset: Float64Array;
}

/** One month of a scenario tree. `additive` and `multiplier` are indexed `opening * basins + basin`. */
export interface Openings {
  readonly probability: Float64Array;
  readonly additive: Float64Array;
  readonly multiplier: Float64Array;
}

/** One month's inflows. Observed plant inflows need not be their basins' shares. */
export interface Inflow {
  readonly plantM3s: Float64Array;
  readonly basinM3s: Float64Array;
}

/** Each basin's inflow in one opening. */
export function basinInflows(
  dynamics: InflowDynamics,
  openings: Openings,
  opening: number,
  lags: Float64Array,
): Float64Array {
  const { basins, order, coefficient } = dynamics;
  const inflows = new Float64Array(basins);
  for (let basin = 0; basin < basins; basin++) {
    let remembered = 0;
    for (let i = basin; i < order * basins; i += basins) remembered += coefficient[i] * lags[i];
    const cell = opening * basins + basin;
    inflows[basin] = openings.additive[cell] + openings.multiplier[cell] * remembered;
  }
  return inflows;
}

/** Shares basin inflows out to the plants. */
export function sharedInflow(
  dynamics: Pick<InflowDynamics, 'basinOf' | 'share' | 'offset'>,
  basinM3s: Float64Array,
): Inflow {
  const { basinOf, share, offset } = dynamics;
  const plantM3s = new Float64Array(share.length);
  for (let plant = 0; plant < share.length; plant++)
    plantM3s[plant] = offset[plant] + share[plant] * basinM3s[basinOf[plant]];
  return { plantM3s, basinM3s };
}

/** Sums observed plant inflows by basin. */
export function observedInflow(
  dynamics: Pick<InflowDynamics, 'basins' | 'basinOf'>,
  plantM3s: ArrayLike<number>,
): Inflow {
  const basinM3s = new Float64Array(dynamics.basins);
  dynamics.basinOf.forEach((basin, plant) => (basinM3s[basin] += plantM3s[plant]));
  return { plantM3s: Float64Array.from(plantM3s), basinM3s };
}

/** The lags that next month starts from. */
export function nextLags(lags: Float64Array, basinM3s: Float64Array): Float64Array {
  const next = new Float64Array(lags.length);
  if (lags.length === 0) return next;
  next.set(basinM3s);
  next.set(lags.subarray(0, lags.length - basinM3s.length), basinM3s.length);
  return next;
}
