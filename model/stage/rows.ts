/** The rows of a month's LP as HiGHS takes them, whether they are the program's or cuts. */
import { cutAt, cutValue, type CutSet } from './cuts.js';
import type { AddedRows } from './highs.js';
import type { RowId } from './solution.js';
import { evaluateTerms, rowDot } from './sparse.js';
import type { StageLp } from './stage.js';

export function rowMatrix(stage: StageLp, cuts: CutSet, rows: readonly RowId[], columns: number): AddedRows['matrix'] {
  const { program, outgoing, future } = stage;
  const source = program.onColumns;
  let size = 0;
  for (const row of rows) size += row < 0 ? outgoing.length + 1 : source.starts[row + 1] - source.starts[row];
  const starts = new Int32Array(rows.length + 1);
  const indices = new Int32Array(size);
  const values = new Float64Array(size);
  let end = 0;
  rows.forEach((row, position) => {
    if (row >= 0) {
      for (let i = source.starts[row]; i < source.starts[row + 1]; i++) {
        indices[end] = source.indices[i];
        values[end++] = source.values[i];
      }
    } else {
      const { slopes } = cutAt(cuts, ~row);
      for (let item = 0; item < outgoing.length; item++) {
        const slope = slopes[item];
        if (slope === 0) continue;
        indices[end] = outgoing[item].column;
        values[end++] = (-slope * outgoing[item].unit) / future.unit;
      }
      indices[end] = future.column;
      values[end++] = 1;
    }
    starts[position + 1] = end;
  });
  const entries = { starts, indices: indices.subarray(0, end), values: values.subarray(0, end) };
  return { format: 'csr', numRows: rows.length, numCols: columns, ...entries };
}

/** What the state and the month's inflow put on the right-hand side of rows. */
export interface RightHandSide {
  /** By row of the program: its terms in the parameters and the lags. */
  readonly shift: Float64Array;
  /** A cut's intercept with its terms in the lags. */
  readonly intercept: (cut: number) => number;
}

/** `lags` are those at the end of the month. */
export function rightHandSide(
  { program, outgoing, onLags }: StageLp,
  parameters: Float64Array,
  lags: Float64Array,
  cuts: CutSet,
): RightHandSide {
  const intercept = (cut: number) => cutValue(cuts, cut, lags, outgoing.length);
  const shift = evaluateTerms(program.onParameters, parameters);
  if (onLags) for (let row = 0; row < shift.length; row++) shift[row] += rowDot(onLags, row, lags);
  return { shift, intercept };
}

export function rowBounds(
  { program, future }: StageLp,
  rows: readonly RowId[],
  { shift, intercept }: RightHandSide,
): Pick<AddedRows, 'lower' | 'upper'> {
  const lower = new Float64Array(rows.length);
  const upper = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    lower[i] = row < 0 ? intercept(~row) / future.unit : program.rowLower[row] - shift[row];
    upper[i] = row < 0 ? Infinity : program.rowUpper[row] - shift[row];
  }
  return { lower, upper };
}

const ROW_TOLERANCE = 1e-7;

function activity({ program }: StageLp, row: number, shift: Float64Array, columns: Float64Array): number {
  return rowDot(program.onColumns, row, columns) + shift[row];
}

export function isViolated(stage: StageLp, row: number, shift: Float64Array, columns: Float64Array): boolean {
  const value = activity(stage, row, shift, columns);
  return value < stage.program.rowLower[row] - ROW_TOLERANCE || value > stage.program.rowUpper[row] + ROW_TOLERANCE;
}

/** While no binding cut prices a sinking column, any value of it is optimal. This gives each the least. */
export function sink(stage: StageLp, shift: Float64Array, columns: Float64Array): void {
  for (const { column, rows } of stage.sinking) {
    const room = rows.map((row) => activity(stage, row, shift, columns) - stage.program.rowLower[row]);
    columns[column] -= Math.max(0, Math.min(columns[column], ...room));
  }
}
