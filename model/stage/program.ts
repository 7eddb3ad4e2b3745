/** A linear program whose rows and cost also depend, linearly, on parameters that are given at each solve. */
import { UNLIMITED } from '../system/system.js';
import { variable, type Expr } from './expression.js';
import { compress, type SparseRows } from './sparse.js';

/** When the solver holds a row: always, once a solution violates it, or only while steering is on. */
export type Loading = 'always' | 'lazy' | 'steering';

export interface Program {
  readonly parameters: number;
  readonly columnNames: readonly string[];
  readonly columnLower: Float64Array;
  readonly columnUpper: Float64Array;
  readonly rowNames: readonly string[];
  readonly loading: readonly Loading[];
  /** rowLower ≤ onColumns · columns + onParameters · parameters ≤ rowUpper */
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly onColumns: SparseRows;
  readonly onParameters: SparseRows;
}

/** A linear function split as the solver needs it. */
export interface DenseCost {
  readonly onColumns: Float64Array;
  readonly onParameters: Float64Array;
  readonly constant: number;
}

/** Limits stay recognisable as absent after being scaled by a productivity or a share. */
const bound = (value: number) => (Math.abs(value) < UNLIMITED * 1e-10 ? value : Math.sign(value) * Infinity);

export class ProgramBuilder {
  private readonly columns: { name: string; lower: number; upper: number }[] = [];
  private readonly rows: { name: string; expr: Expr; lower: number; upper: number; loading: Loading }[] = [];

  constructor(private readonly parameters: number) {}

  get columnCount(): number {
    return this.columns.length;
  }

  column(name: string, lower = 0, upper = Infinity): Expr {
    return variable(this.parameters + this.columns.push({ name, lower: bound(lower), upper: bound(upper) }) - 1);
  }

  /** The position among the columns of what `column` returned. */
  indexOf(column: Expr): number {
    return column.ids[0] - this.parameters;
  }

  columnAt(index: number): Expr {
    return variable(this.parameters + index);
  }

  /** lower ≤ expr ≤ upper. Returns the row's position. */
  row(name: string, expr: Expr, lower: number, upper: number, loading: Loading = 'always'): number {
    return this.rows.push({ name, expr, lower: bound(lower), upper: bound(upper), loading }) - 1;
  }

  dense(cost: Expr): DenseCost {
    const all = new Float64Array(this.parameters + this.columns.length);
    cost.ids.forEach((id, i) => (all[id] += cost.weights[i]));
    const { parameters } = this;
    return { onParameters: all.slice(0, parameters), onColumns: all.slice(parameters), constant: cost.constant };
  }

  build(): Program {
    const { parameters, columns, rows } = this;
    const exprs = rows.map(({ expr }) => expr);
    return {
      parameters,
      columnNames: columns.map(({ name }) => name),
      columnLower: Float64Array.from(columns, ({ lower }) => lower),
      columnUpper: Float64Array.from(columns, ({ upper }) => upper),
      rowNames: rows.map(({ name }) => name),
      loading: rows.map(({ loading }) => loading),
      rowLower: Float64Array.from(rows, ({ lower, expr }) => lower - expr.constant),
      rowUpper: Float64Array.from(rows, ({ upper, expr }) => upper - expr.constant),
      onColumns: compress(exprs, parameters),
      onParameters: compress(exprs, 0, parameters),
    };
  }
}
