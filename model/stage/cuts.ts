/**
 * A cut says: future cost ≥ intercept + slopes · state, where the state is the one at the end of the month and the cost
 * is in next month's R$, above the must-run cost. In memory and in files a cut is its intercept followed by its slopes,
 * and cuts are packed end to end. Only this file and the pool in future-cost/cuts/ index into them.
 */
import type { Address, Kernel } from './search/kernel.js';
import { dot } from './sparse.js';

export interface Cut {
  readonly intercept: number;
  /** In the order of `stateVector`. */
  readonly slopes: Float64Array;
}

export interface PackedCuts {
  /** Numbers in one cut. */
  readonly width: number;
  readonly rows: Float64Array;
}

/** The cuts that one solve may use. Threads share the arrays. */
export interface CutSet extends PackedCuts {
  /** Positions in `rows`, ascending. */
  readonly active: Int32Array;
}

export const cutWidth = (stateSize: number): number => 1 + stateSize;

/** The slopes are a view of `rows`. */
export function cutAt({ rows, width }: PackedCuts, cut: number): Cut {
  return { intercept: rows[cut * width], slopes: rows.subarray(cut * width + 1, (cut + 1) * width) };
}

export function unpackCuts(packed: PackedCuts): Cut[] {
  return Array.from({ length: packed.rows.length / packed.width }, (_, cut) => cutAt(packed, cut));
}

export function packCuts(cuts: readonly Cut[]): Float64Array {
  const width = cutWidth(cuts.at(0)?.slopes.length ?? 0);
  const rows = new Float64Array(cuts.length * width);
  cuts.forEach(({ intercept, slopes }, cut) => {
    rows[cut * width] = intercept;
    rows.set(slopes, cut * width + 1);
  });
  return rows;
}

/** With `first`, `state` is the part of the state from that position on, and the rest counts as zero. */
export function cutValue({ rows, width }: PackedCuts, cut: number, state: Float64Array, first = 0): number {
  return rows[cut * width] + dot(rows, cut * width + 1 + first, state);
}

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

  /** Whether these lags differ from the first only in the month's own inflows, or no cut depends on them. */
  serves(lags: Float64Array): boolean {
    return this.cuts.active.length === 0 || lags.every((lag, i) => i < this.newest || lag === this.lags[i]);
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
