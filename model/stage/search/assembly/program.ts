import { Floats, floats, Integers } from './vectors';

/** As in ../pieces.ts, which says what these hold. */
export const SLACK = -1;
export const LAST = -2;

/** A month's LP in pieces. Its rows are the program's, and then slots that each hold a cut. */
export class Program {
  readonly rows: i32;
  readonly slots: i32;
  readonly variables: i32;
  /** By knot: the cost's slope on either side, which is infinite beyond a variable's ends. */
  readonly slopeBelow: Floats;
  /** By row, set for each solve. */
  readonly side: Floats;

  constructor(
    readonly structurals: i32,
    readonly rowStart: Integers,
    readonly rowVariable: Integers,
    readonly rowValue: Floats,
    private readonly firstKnots: Integers,
    readonly value: Floats,
    readonly column: Integers,
    readonly scale: Floats,
    readonly slopeAbove: Floats,
    /** By carried item, and then for the future cost: its variable, and its units in one of that variable's. */
    readonly outgoing: Integers,
    readonly unit: Floats,
  ) {
    const rows = rowStart.length - 1;
    // No more cuts can bind than there are variables in them.
    const slots = outgoing.length + 32;
    this.rows = rows;
    this.slots = slots;
    this.variables = structurals + rows + slots;
    this.side = floats(rows + slots);
    const slopeBelow = floats(value.length);
    for (let k = 0; k < value.length; k++)
      slopeBelow[k] = k == 0 || column[k - 1] == LAST ? -Infinity : slopeAbove[k - 1];
    this.slopeBelow = slopeBelow;
  }

  firstKnot(variable: i32): i32 {
    return this.firstKnots[min(variable, this.structurals + this.rows)];
  }

  /** The piece of a row's logical that is the row's own slack. */
  slackKnot(row: i32): i32 {
    let knot = this.firstKnot(this.structurals + row);
    while (this.column[knot] != SLACK) knot++;
    return knot;
  }

  /** Of one of the program's rows, without its logical. */
  activity(row: i32, point: Floats): f64 {
    const variable = this.rowVariable;
    const value = this.rowValue;
    let total: f64 = 0;
    for (let i = this.rowStart[row], end = this.rowStart[row + 1]; i < end; i++) total += value[i] * point[variable[i]];
    return total;
  }
}
