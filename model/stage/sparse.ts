import type { Expr } from './expression.js';

/** A list of linear functions as compressed sparse rows. */
export interface SparseRows {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
  readonly constants: Float64Array;
}

/** Keeps the terms whose ids lie in `[from, to)`, renumbered from 0. */
export function compress(exprs: readonly Expr[], from = 0, to = Infinity): SparseRows {
  const starts = new Int32Array(exprs.length + 1);
  const constants = new Float64Array(exprs.length);
  let size = 0;
  for (const { ids } of exprs) for (const id of ids) if (id >= from && id < to) size++;
  const [indices, values] = [new Int32Array(size), new Float64Array(size)];
  for (let row = 0, end = 0; row < exprs.length; row++) {
    const { ids, weights, constant } = exprs[row];
    for (let i = 0; i < ids.length; i++) {
      if (ids[i] < from || ids[i] >= to) continue;
      indices[end] = ids[i] - from;
      values[end++] = weights[i];
    }
    starts[row + 1] = end;
    constants[row] = constant;
  }
  return { starts, indices, values, constants };
}

/** One row's terms at `x`, without its constant. */
export function rowDot({ starts, indices, values }: SparseRows, row: number, x: Float64Array): number {
  let total = 0;
  for (let i = starts[row], end = starts[row + 1]; i < end; i++) total += values[i] * x[indices[i]];
  return total;
}

/** target += factor · one row's terms */
export function addRowTo(target: Float64Array, factor: number, rows: SparseRows, row: number): void {
  const { starts, indices, values } = rows;
  for (let i = starts[row], end = starts[row + 1]; i < end; i++) target[indices[i]] += factor * values[i];
}

/** Every row's terms at `x`, without its constant. */
export function evaluateTerms(rows: SparseRows, x: Float64Array): Float64Array {
  const results = new Float64Array(rows.constants.length);
  for (let row = 0; row < results.length; row++) results[row] = rowDot(rows, row, x);
  return results;
}

export function evaluateRows(rows: SparseRows, x: Float64Array): Float64Array {
  const results = evaluateTerms(rows, x);
  for (let row = 0; row < results.length; row++) results[row] += rows.constants[row];
  return results;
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
