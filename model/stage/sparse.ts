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
  const indices: number[] = [];
  const values: number[] = [];
  exprs.forEach(({ ids, weights }, row) => {
    ids.forEach((id, i) => {
      if (id < from || id >= to) return;
      indices.push(id - from);
      values.push(weights[i]);
    });
    starts[row + 1] = indices.length;
  });
  const constants = Float64Array.from(exprs, (expr) => expr.constant);
  return { starts, indices: Int32Array.from(indices), values: Float64Array.from(values), constants };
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

export function evaluateRows(rows: SparseRows, x: Float64Array): Float64Array {
  const results = new Float64Array(rows.constants);
  for (let row = 0; row < results.length; row++) results[row] += rowDot(rows, row, x);
  return results;
}
