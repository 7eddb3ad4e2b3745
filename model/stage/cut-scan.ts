import { dot, type CutSet } from './cuts.js';

/**
 * Finds the cuts that a solution violates. Inflow lags are known before a solve, so their terms are folded into each
 * cut's intercept: the older lags once for each trial state, and the month's own inflow once for each opening.
 */
export class CutScan {
  private readonly withOlderLags: Float64Array;
  private readonly intercepts: Float64Array;
  private olderLags: Float64Array | undefined;
  private lags: Float64Array = new Float64Array(0);

  constructor(
    private readonly cuts: CutSet,
    private readonly carried: number,
  ) {
    this.withOlderLags = new Float64Array(cuts.active.length);
    this.intercepts = new Float64Array(cuts.active.length);
  }

  /** The lags at the end of the month, of which the first `basins` are its own inflows. */
  setLags(lags: Float64Array, basins: number): void {
    const { rows, width, active } = this.cuts;
    const [newest, older] = [lags.subarray(0, basins), lags.subarray(basins)];
    if (!this.olderLags?.every((lag, i) => lag === older[i])) {
      const from = 1 + this.carried + newest.length;
      for (let i = 0; i < active.length; i++) {
        this.withOlderLags[i] = rows[active[i] * width] + dot(rows, active[i] * width + from, older);
      }
      this.olderLags = older;
    }
    for (let i = 0; i < active.length; i++) {
      this.intercepts[i] = this.withOlderLags[i] + dot(rows, active[i] * width + 1 + this.carried, newest);
    }
    this.lags = lags;
  }

  /** Of any cut, active or not, at the current lags. */
  intercept(cut: number): number {
    const { rows, width } = this.cuts;
    return rows[cut * width] + dot(rows, cut * width + 1 + this.carried, this.lags);
  }

  /** Up to `count` cuts above `floor` at `carried`, highest first. */
  highest(carried: Float64Array, floor: number, count: number, skip: ReadonlySet<number>): number[] {
    const { rows, width, active } = this.cuts;
    const found: { cut: number; value: number }[] = [];
    for (let i = 0; i < active.length; i++) {
      const value = this.intercepts[i] + dot(rows, active[i] * width + 1, carried);
      if (value <= floor || skip.has(active[i])) continue;
      const place = found.findIndex((other) => value > other.value);
      found.splice(place < 0 ? found.length : place, 0, { cut: active[i], value });
      if (found.length > count) found.pop();
      if (found.length === count) floor = found[count - 1].value;
    }
    return found.map(({ cut }) => cut);
  }
}
