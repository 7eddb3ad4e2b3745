/**
 * The value of every cut at a point that moves. Slopes lie in blocks of eight cuts, a cache line for each coordinate, so
 * a move reads only the coordinates that it changes.
 */
import { addressOf, Floats, floats, Integers, integers } from './vectors';

const BLOCK = 8;
/** A coordinate stays where it is until it has moved by this share, which is a thousandth of the cuts' tolerance. */
const NEGLIGIBLE = 1e-12;

export class CutValues {
  /** By cut. */
  readonly values: Floats;
  /** By coordinate: where `values` hold, and where `move` will take them. */
  readonly point: Floats;
  readonly target: Floats;
  private readonly changed: Integers;
  private readonly change: Floats;

  /** `slopes` runs by block, then coordinate, then cut. */
  constructor(
    readonly count: i32,
    private readonly coordinates: i32,
    private readonly slopes: Floats,
  ) {
    this.values = floats(count + BLOCK);
    this.point = floats(coordinates);
    this.target = floats(coordinates);
    this.changed = integers(coordinates);
    this.change = floats(coordinates);
  }

  slope(cut: i32, coordinate: i32): f64 {
    return this.slopes[((cut / BLOCK) * this.coordinates + coordinate) * BLOCK + (cut % BLOCK)];
  }

  move(): void {
    const changed = this.changed;
    const change = this.change;
    let count = 0;
    for (let i = 0; i < this.coordinates; i++) {
      change[count] = this.target[i] - this.point[i];
      if (abs(change[count]) <= NEGLIGIBLE * (1 + abs(this.point[i]))) continue;
      changed[count++] = 8 * BLOCK * i;
      this.point[i] = this.target[i];
    }
    for (let first = 0; count > 0 && first < this.count; first += BLOCK) {
      const block = addressOf(this.slopes, first * this.coordinates);
      const values = addressOf(this.values, first);
      let a = v128.load(values);
      let b = v128.load(values, 16);
      let c = v128.load(values, 32);
      let d = v128.load(values, 48);
      for (let k = 0; k < count; k++) {
        const line = block + changed[k];
        const by = v128.load64_splat(addressOf(change, k));
        a = f64x2.add(a, f64x2.mul(by, v128.load(line)));
        b = f64x2.add(b, f64x2.mul(by, v128.load(line, 16)));
        c = f64x2.add(c, f64x2.mul(by, v128.load(line, 32)));
        d = f64x2.add(d, f64x2.mul(by, v128.load(line, 48)));
      }
      v128.store(values, a);
      v128.store(values, b, 16);
      v128.store(values, c, 32);
      v128.store(values, d, 48);
    }
  }
}
