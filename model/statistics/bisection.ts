const HALVINGS = 10;

/** The amount, from 0 up to `limit`, at which something that grows with it stops falling short; to a thousandth of that. */
export function justEnough(limit: number, fallsShort: (amount: number) => boolean): number {
  if (!fallsShort(0)) return 0;
  let [low, high] = [0, limit];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    if (fallsShort(middle)) low = middle;
    else high = middle;
  }
  return low;
}
