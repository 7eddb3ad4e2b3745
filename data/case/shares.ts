import { InputError } from '../../model/input-error.js';

/** What rounding to three decimals can lose, as in three times 0.333. */
const ROUNDING = 0.0011;

/** Shares that add up to 1, scaled to do so exactly if they were rounded. */
export function wholeShares(shares: readonly number[], subject: string): readonly number[] {
  const sum = shares.reduce((total, share) => total + share, 0);
  if (Math.abs(sum - 1) > ROUNDING)
    throw new InputError(`${subject} add up to ${Number(sum.toPrecision(6))}. Make them add up to 1.`);
  return Math.abs(sum - 1) < 1e-12 ? shares : shares.map((share) => share / sum);
}
