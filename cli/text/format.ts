/** Numbers and tables for the terminal, and how a result is printed. */
import { languageOf, type LanguageName } from '../../report/language.js';
import type { TextTable } from '../../report/statements.js';

export const terminalLanguage = (name: LanguageName) => languageOf(name, { moneyDecimals: 3, space: ' ' });

export const english = terminalLanguage('en');
export const { number, percent, money, moneyScale } = english;

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${number(count)} ${count === 1 ? noun : plural}`;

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

/** Leaves out the columns with nothing under their `headings` rows, and is empty when there are no other rows. */
export function sparseTable(
  title: string,
  rows: readonly (readonly string[])[],
  left: readonly number[],
  headings = 1,
): string {
  if (rows.length <= headings) return '';
  const kept = [...rows[0].keys()].filter((column) => rows.slice(headings).some((row) => row[column]));
  const cells = rows.map((row) => kept.map((column) => row[column] ?? ''));
  return `${title}\n${table(
    cells,
    [...kept.keys()].filter((i) => left.includes(kept[i])),
  )}`;
}

export const titledTable = ({ title, heading, rows, text }: TextTable): string =>
  sparseTable(title, [heading, ...rows], text);

export const wrapped = (text: string): string => text.replace(/(.{1,100})(?: |$)/g, '$1\n').trimEnd();

/** Labels with their values. */
export const facts = (rows: readonly (readonly [string, string])[]): string => table(rows, [0, 1]);

/** Joins those that have any text, with a blank line between. */
export const paragraphs = (...parts: readonly (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('\n\n');

export interface OutputFlags {
  readonly json?: boolean;
}

/** Names come from users' files, and a control character in one must not steer the terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD');

export async function print<T>({ json }: OutputFlags, result: T, asText: (result: T) => string | Promise<string>) {
  const text = json ? JSON.stringify(result, null, 2) : printable(await asText(result));
  await new Promise((written) => process.stdout.write(`${text}\n`, written));
}
