/** Keeps the example's figures short, and the same wherever `Math.exp` and `Math.cos` differ in their last digit. */
export function round(value: number, significantDigits: number): number {
  return Number(value.toPrecision(significantDigits));
}
