import { dot, type CutSet } from './cuts.js';
import type { Address, Kernel } from './search/kernel.js';

/** As in search/assembly/cut-values.ts. */
const BLOCK = 8;

/**
 * Finds the cuts that a solution violates, by keeping the value of every active cut as the state moves. The older lags
 * are the same in all openings, so they are folded into the intercepts; what is carried and the month's own inflows are
 * the coordinates that move.
 */
export class CutScan {
  readonly address: Address;
  private readonly values: Address;
  private readonly target: Address;
  private readonly newest: number;

  /** `lags` are those at the end of the month, of which the first `basins` are its own inflows. */
  constructor(
    private readonly kernel: Kernel,
    readonly cuts: CutSet,
    private readonly carried: number,
    private readonly lags: Float64Array,
    basins: number,
  ) {
    const { rows, width, active } = cuts;
    const { exports } = kernel;
    this.newest = Math.min(basins, lags.length);
    const coordinates = carried + this.newest;
    const size = BLOCK * Math.ceil(active.length / BLOCK) * coordinates;
    const slopesAt = exports.floats(size);
    this.address = exports.newCutValues(active.length, coordinates, slopesAt);
    this.values = exports.valuesOf(this.address);
    this.target = exports.targetOf(this.address);
    const [slopes, values] = [kernel.floatsAt(slopesAt, size), kernel.floatsAt(this.values, active.length)];
    const older = lags.subarray(this.newest);
    for (let i = 0; i < active.length; i++) {
      const from = active[i] * width + 1;
      const to = (i - (i % BLOCK)) * coordinates + (i % BLOCK);
      for (let k = 0; k < coordinates; k++) slopes[to + BLOCK * k] = rows[from + k];
      values[i] = rows[from - 1] + dot(rows, from + coordinates, older);
    }
  }

  /** Whether these lags differ from the first only in the month's own inflows. */
  serves(lags: Float64Array): boolean {
    return lags.every((lag, i) => i < this.newest || lag === this.lags[i]);
  }

  setLags(lags: Float64Array): void {
    this.moveTo(lags.subarray(0, this.newest), this.carried);
  }

  /** Up to `count` cuts above `floor` at `carried`, highest first. */
  highest(carried: Float64Array, floor: number, count: number, skip: ReadonlySet<number>): number[] {
    const { active } = this.cuts;
    this.moveTo(carried, 0);
    const values = this.kernel.floatsAt(this.values, active.length);
    const found: { cut: number; value: number }[] = [];
    for (let i = 0; i < active.length; i++) {
      const value = values[i];
      if (value <= floor || skip.has(active[i])) continue;
      const place = found.findIndex((other) => value > other.value);
      found.splice(place < 0 ? found.length : place, 0, { cut: active[i], value });
      if (found.length > count) found.pop();
      if (found.length === count) floor = found[count - 1].value;
    }
    return found.map(({ cut }) => cut);
  }

  private moveTo(coordinates: Float64Array, first: number): void {
    this.kernel.floatsAt(this.target, this.carried + this.newest).set(coordinates, first);
    this.kernel.exports.move(this.address);
  }
}
