/**
 * A cut says: future cost ≥ intercept + slopes · state, where the state is the one at the end of the month (what it
 * carries, then the inflow lags) and the cost is in next month's R$, above the must-run cost. A cut is stored as the
 * intercept followed by the slopes.
 */

/** The cuts that one solve may use. Threads share the arrays. */
export interface CutSet {
  readonly width: number;
  readonly rows: Float64Array;
  /** Positions in `rows`, ascending. */
  readonly active: Int32Array;
}

/** Σ a[from + i] · x[i]. Four running sums keep the processor's adders busy. */
export function dot(a: Float64Array, from: number, x: Float64Array): number {
  const { length } = x;
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    s0 += a[from + i] * x[i];
    s1 += a[from + i + 1] * x[i + 1];
    s2 += a[from + i + 2] * x[i + 2];
    s3 += a[from + i + 3] * x[i + 3];
  }
  for (; i < length; i++) s0 += a[from + i] * x[i];
  return s0 + s1 + (s2 + s3);
}

export function cutValue({ rows, width }: Pick<CutSet, 'rows' | 'width'>, cut: number, state: Float64Array): number {
  return rows[cut * width] + dot(rows, cut * width + 1, state);
}
