/** Chooses the variable that enters the basis, by a long step that passes as many knots as pays. */
import { Basis } from './basis';
import { Floats, floats, Integers, integers, List, NONE } from './vectors';

/** Both are well inside HiGHS's, so that it accepts the basis as it is. */
export const PRIMAL_TOLERANCE = 2e-8;
const DUAL_TOLERANCE = 2e-9;
const LEAST_RATE = 1e-9;

export class RatioTest {
  /** Of the chosen variable: how its price changes with the step. It enters the piece above its knot if that is positive. */
  enteringRate: f64 = 0;
  /** By row: the columns of the variables that the step took to another knot, times how far. */
  readonly passed: Floats;
  hasPassed: bool = false;

  /** By variable: zero between pivots. */
  private readonly sums: Floats;
  /** The variables whose price changes with the step, and by how much for a step of 1. */
  private readonly moving: List;
  /** Those that may enter: their place in `moving`, the step to their next piece, and the longest that is tolerated. */
  private readonly candidate: Integers;
  private readonly reach: Floats;
  private readonly leeway: Floats;
  private candidates: i32 = 0;

  constructor(private readonly basis: Basis) {
    const variables = basis.knot.length;
    this.passed = floats(basis.x.length);
    this.sums = floats(variables);
    this.moving = new List(variables + basis.matrix.rowValue.length);
    this.candidate = integers(variables + 1);
    this.reach = floats(variables + 1);
    this.leeway = floats(variables + 1);
  }

  /**
   * `leaving` rests at the knot that it overshot by `excess`, in `direction`, and `row` is its row of the inverse. Takes
   * the step, and returns the variable that enters: `leaving` itself if its next piece will do, or NONE if none can.
   */
  choose(leaving: i32, row: List, direction: f64, excess: f64): i32 {
    this.findMoving(leaving, row, direction);
    this.findCandidates(excess);
    this.hasPassed = false;
    for (let left = excess; ;) {
      const best = this.nearest(left);
      if (best == NONE) return NONE;
      const k = this.candidate[best];
      const holds = this.holds(k);
      if (holds < left - PRIMAL_TOLERANCE / 2) {
        left -= holds;
        this.pass(best, leaving);
        continue;
      }
      if (this.reach[best] > 0) this.step(this.reach[best]);
      this.enteringRate = this.moving.value[k];
      return this.moving.index[k];
    }
  }

  private findMoving(leaving: i32, row: List, direction: f64): void {
    const matrix = this.basis.matrix;
    const rowVariable = matrix.rowVariable;
    const rowValue = matrix.rowValue;
    const sums = this.sums;
    const moving = this.moving.index;
    let touched = 0;
    for (let k = 0; k < row.count; k++) {
      const factor = direction * row.value[k];
      for (let i = matrix.rowStart[row.index[k]], end = matrix.rowStart[row.index[k] + 1]; i < end; i++) {
        const variable = rowVariable[i];
        const before = sums[variable];
        moving[touched] = variable;
        touched += i32(reinterpret<i64>(before) == 0);
        sums[variable] = before + factor * rowValue[i];
      }
    }
    const rate = this.moving.value;
    const position = this.basis.position;
    let count = 0;
    for (let k = 0; k < touched; k++) {
      const variable = moving[k];
      const sum = sums[variable];
      sums[variable] = 0;
      moving[count] = variable;
      rate[count] = sum;
      count += i32(abs(sum) > LEAST_RATE) & (i32(position[variable] == NONE) | i32(variable == leaving));
    }
    this.moving.count = count;
  }

  /** No step can go past a variable whose next piece alone holds the excess. */
  private findCandidates(excess: f64): void {
    const candidate = this.candidate;
    const reach = this.reach;
    const leeway = this.leeway;
    let count = 0;
    let longest = f64.MAX_VALUE;
    for (let k = 0, end = this.moving.count; k < end; k++) {
      const gap = this.gap(k);
      const rate = abs(this.moving.value[k]);
      if (gap > longest * rate || gap == Infinity) continue;
      candidate[count] = k;
      reach[count] = gap / rate;
      leeway[count] = (gap + DUAL_TOLERANCE) / rate;
      if (leeway[count] < longest && this.holds(k) >= excess) longest = leeway[count];
      count++;
    }
    let near = 0;
    for (let c = 0; c < count; c++) {
      candidate[near] = candidate[c];
      leeway[near] = leeway[c];
      reach[near] = reach[c];
      near += i32(reach[c] <= longest);
    }
    this.candidates = near;
  }

  /** Of those that tie for nearest, the largest pivot that holds the excess, or else the one that holds most of it. */
  private nearest(excess: f64): i32 {
    let limit = f64.MAX_VALUE;
    for (let c = 0; c < this.candidates; c++) if (this.leeway[c] < limit) limit = this.leeway[c];
    let best = NONE;
    let most: f64 = -1;
    for (let c = 0; c < this.candidates; c++) {
      if (this.reach[c] > limit) continue;
      const k = this.candidate[c];
      const holds = this.holds(k);
      const score = holds >= excess ? excess * (1 + abs(this.moving.value[k])) : holds;
      if (score > most) {
        best = c;
        most = score;
      }
    }
    return best;
  }

  /** Takes a candidate to the far end of its next piece. */
  private pass(c: i32, leaving: i32): void {
    const basis = this.basis;
    const k = this.candidate[c];
    const variable = this.moving.index[k];
    const rate = this.moving.value[k];
    const from = basis.program.value[basis.knot[variable]];
    basis.knot[variable] += rate > 0 ? 1 : -1;
    const distance = basis.program.value[basis.knot[variable]] - from;
    if (variable != leaving && distance != 0) {
      basis.matrix.addColumn(this.passed, variable, distance);
      this.hasPassed = true;
    }
    this.reach[c] = this.gap(k) / abs(rate);
    this.leeway[c] = this.reach[c] + DUAL_TOLERANCE / abs(rate);
  }

  private step(length: f64): void {
    const price = this.basis.price;
    const moving = this.moving.index;
    const rate = this.moving.value;
    for (let k = 0, end = this.moving.count; k < end; k++) price[moving[k]] += length * rate[k];
  }

  /** From a moving variable's price to the slope of its next piece. */
  private gap(k: i32): f64 {
    const basis = this.basis;
    const variable = this.moving.index[k];
    const rate = this.moving.value[k];
    const slopes = select(basis.program.slopeAbove, basis.program.slopeBelow, rate > 0);
    return (slopes[basis.knot[variable]] - basis.price[variable]) * copysign<f64>(1, rate);
  }

  /** How much of the excess that piece can take. */
  private holds(k: i32): f64 {
    const value = this.basis.program.value;
    const knot = this.basis.knot[this.moving.index[k]];
    const rate = this.moving.value[k];
    return (value[knot + 2 * i32(rate > 0) - 1] - value[knot]) * rate;
  }
}
