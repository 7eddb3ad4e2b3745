/** The dual simplex method, with Devex pricing. */
import { Basis } from './basis';
import { PRIMAL_TOLERANCE, RatioTest } from './ratio-test';
import { addressOf, clear, Floats, floats, List, NONE } from './vectors';

export class DualSimplex {
  pivots: i32 = 0;
  private readonly test: RatioTest;
  /** The leaving variable's row of the inverse, and the entering one's column in terms of the basis. */
  private readonly denseRow: Floats;
  private readonly denseColumn: Floats;
  private readonly row: List;
  private readonly column: List;

  constructor(private readonly basis: Basis) {
    const rows = basis.x.length;
    this.test = new RatioTest(basis);
    this.denseRow = floats(rows);
    this.denseColumn = floats(rows);
    this.row = new List(rows);
    this.column = new List(rows);
  }

  /** From a dual feasible basis. Returns whether it reached an optimum before `pivots` reached the limit. */
  optimize(limit: i32): bool {
    for (; this.pivots < limit; this.pivots++) {
      const position = this.mostInfeasible();
      if (position == NONE) return true;
      if (!this.pivot(position)) return false;
      if (this.basis.factor.isWorn) this.basis.refactor(false);
    }
    return false;
  }

  private mostInfeasible(): i32 {
    const x = this.basis.x;
    const lower = this.basis.lower;
    const upper = this.basis.upper;
    const weight = this.basis.weight;
    const tolerance = f64x2.splat(PRIMAL_TOLERANCE);
    let best = f64x2.splat(0);
    let found = NONE;
    for (let at = 0, rows = this.basis.matrix.rows; at < rows; at += 2) {
      const values = v128.load(addressOf(x, at));
      const below = f64x2.sub(v128.load(addressOf(lower, at)), values);
      const out = f64x2.pmax(below, f64x2.sub(values, v128.load(addressOf(upper, at))));
      const scores = v128.and(
        f64x2.gt(out, tolerance),
        f64x2.div(f64x2.mul(out, out), v128.load(addressOf(weight, at))),
      );
      if (!v128.any_true(f64x2.gt(scores, best))) continue;
      const second = f64x2.extract_lane(scores, 1) > f64x2.extract_lane(scores, 0);
      best = f64x2.splat(second ? f64x2.extract_lane(scores, 1) : f64x2.extract_lane(scores, 0));
      found = at + i32(second);
    }
    return found;
  }

  private pivot(position: i32): bool {
    const basis = this.basis;
    const test = this.test;
    const x = basis.x;
    const rows = basis.matrix.rows;
    const leaving = basis.factor.basic[position];
    const direction: f64 = x[position] > basis.upper[position] ? 1 : -1;
    if (direction > 0) basis.knot[leaving]++;
    const excess = direction * (x[position] - basis.program.value[basis.knot[leaving]]);
    clear(this.denseRow, rows);
    this.denseRow[position] = 1;
    basis.factor.solveTransposed(this.denseRow);
    this.row.gather(this.denseRow, rows);
    const entering = test.choose(leaving, this.row, direction, excess);
    if (entering == NONE) return false;
    if (test.hasPassed) {
      const passed = test.passed;
      basis.factor.solve(passed);
      for (let at = 0; at < rows; at++) x[at] -= passed[at];
      clear(passed, rows);
    }
    if (entering != leaving) this.exchange(position, entering, direction * test.enteringRate);
    basis.place(entering, position, basis.knot[entering] - i32(test.enteringRate < 0));
    return true;
  }

  private exchange(position: i32, entering: i32, pivot: f64): void {
    const basis = this.basis;
    const column = this.column;
    const x = basis.x;
    const value = basis.program.value;
    const leaving = basis.factor.basic[position];
    clear(this.denseColumn, basis.matrix.rows);
    basis.matrix.addColumn(this.denseColumn, entering, 1);
    basis.factor.solve(this.denseColumn);
    column.gather(this.denseColumn, basis.matrix.rows);
    const change = (x[position] - value[basis.knot[leaving]]) / pivot;
    for (let k = 0; k < column.count; k++) x[column.index[k]] -= change * column.value[k];
    x[position] = value[basis.knot[entering]] + change;
    this.reweigh(position, pivot);
    basis.factor.exchange(position, entering, column, pivot);
    basis.position[leaving] = NONE;
  }

  /** Devex: a position's weight estimates the squared length of its row of the inverse. */
  private reweigh(position: i32, pivot: f64): void {
    const weight = this.basis.weight;
    const column = this.column;
    const own = weight[position] / (pivot * pivot);
    for (let k = 0; k < column.count; k++) {
      const updated = column.value[k] * column.value[k] * own;
      if (updated > weight[column.index[k]]) weight[column.index[k]] = updated;
    }
    weight[position] = max<f64>(own, 1);
  }
}
