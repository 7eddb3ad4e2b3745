/** Numbers and tables for the terminal. */

export function number(value: number, decimals = 0): string {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString('en-US', { ...digits, signDisplay: 'negative' });
}

export const percent = (fraction: number, decimals = 1): string => `${number(100 * fraction, decimals)}%`;

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${number(count)} ${count === 1 ? noun : plural}`;

const SCALES = [
  { unit: 'R$ billion', size: 1e9, decimals: 3 },
  { unit: 'R$ million', size: 1e6, decimals: 3 },
  { unit: 'R$', size: 1, decimals: 2 },
];

/** One unit for amounts that stand side by side. */
export function moneyScale(largest: number): { unit: string; shown: (amount: number) => string } {
  const { unit, size, decimals } = SCALES.find((scale) => Math.abs(largest) >= scale.size) ?? SCALES[2];
  return { unit, shown: (amount) => number(amount / size, decimals) };
}

export function money(amount: number): string {
  const { unit, shown } = moneyScale(amount);
  return unit.replace('R$', () => `R$ ${shown(amount)}`);
}

export function duration(seconds: number): string {
  if (seconds < 10) return `${number(seconds, 1)} s`;
  if (seconds < 120) return `${number(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Columns are aligned right, but for those listed in `left`. */
export function table(rows: readonly (readonly string[])[], left: readonly number[] = [0]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const padded = (cell: string, column: number) =>
    left.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(padded).join('  ')}`.trimEnd()).join('\n');
}

/** Labels with their values. */
export const facts = (rows: readonly (readonly [string, string])[]): string => table(rows, [0, 1]);

/** Joins those that have any text, with a blank line between. */
export const paragraphs = (...parts: readonly (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('\n\n');
