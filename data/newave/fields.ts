/** Fields of fixed-column records. Columns count from 1, and both ends belong to the field. */
import { InputError } from '../../model/input-error.js';
import { formatMonth, monthOf, type Month } from '../../model/system/calendar.js';

export interface Line {
  readonly file: string;
  readonly number: number;
  /** Without trailing blanks. */
  readonly text: string;
}

export type Columns = readonly [from: number, to: number];
export type Range = readonly [min: number, max: number];

export interface Field<T> {
  readonly columns: Columns;
  readonly read: (line: Line) => T;
}

type Fields = Record<string, Field<unknown>>;
export type Values<F extends Fields> = { readonly [K in keyof F]: ReturnType<F[K]['read']> } & { readonly line: Line };

export const AMOUNT: Range = [0, 1e9];
export const SIGNED: Range = [-1e9, 1e9];
export const PERCENT: Range = [0, 100];
export const CODE: Range = [1, 9999];
export const FLAG: Range = [0, 1];
export const MONTH: Range = [1, 12];
export const YEAR: Range = [1800, 2999];

export function refuse(line: Line, place: { readonly columns: Columns } | undefined, message: string): never {
  const [from, to] = place?.columns ?? [];
  const columns = !from || !to ? '' : from === to ? `, column ${from}` : `, columns ${from}-${to}`;
  throw new InputError(`${line.file} line ${line.number}${columns}: ${message}`);
}

export function readRecord<F extends Fields>(line: Line, fields: F): Values<F> {
  const values = Object.entries(fields).map(([key, field]) => [key, field.read(line)]);
  return { ...Object.fromEntries(values), line } as Values<F>;
}

/** The user's text, as a message can show it. */
export const quoted = (value: string) => JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);

export function text(columns: Columns): Field<string> {
  const read = (line: Line) => {
    const tab = line.text.indexOf('\t') + 1;
    if (tab > 0 && tab <= columns[1])
      refuse(line, { columns: [tab, tab] }, 'a tab leaves the columns after it ambiguous. Replace tabs with spaces.');
    return line.text.slice(columns[0] - 1, columns[1]).trim();
  };
  return { columns, read };
}

/** A number as Fortran writes it, within a range. */
export function numberIn(
  line: Line,
  place: { readonly columns: Columns } | undefined,
  written: string,
  { what, range: [min, max], whole }: { what: string; range: Range; whole?: boolean },
): number {
  const wayOut = `Write ${whole ? 'a whole number' : 'a number'} ${max < 1e9 ? `from ${min} to ${max}` : min < 0 ? 'there' : `of ${min} or more`}`;
  if (written === '') refuse(line, place, `the ${what} is missing. ${wayOut}, or restore the line if it was cut.`);
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i.test(written)) {
    const hint = written.includes(',') ? ', with a decimal point and no comma' : '';
    refuse(line, place, `the ${what} is ${quoted(written)}, which is not a number. ${wayOut}${hint}.`);
  }
  const value = Number(written.replace(/d/i, 'e'));
  if (value < min || value > max || (whole && !Number.isInteger(value)))
    refuse(line, place, `the ${what} cannot be ${quoted(written)}. ${wayOut}.`);
  return value + 0;
}

/** Whether a number may touch digits on either side. Elsewhere that means it has slipped out of its columns. */
type Fit = 'apart' | 'packed';

function numeric(whole: boolean) {
  return (columns: Columns, what: string, range: Range = whole ? CODE : AMOUNT, fit: Fit = 'apart'): Field<number> => {
    const read = (line: Line) => {
      const written = text(columns).read(line);
      const [from, to] = columns;
      const slipped =
        (from > 1 && /^[\d.-][\d.]/.test(line.text.slice(from - 2, from))) ||
        /^[\d.-]\.?\d/.test(line.text.slice(to - 1, to + 2));
      if (slipped && fit === 'apart')
        refuse(line, { columns }, `the ${what} runs over the edge of its columns. Move it within them.`);
      return numberIn(line, { columns }, written, { what, range, whole });
    };
    return { columns, read };
  };
}

export const integer = numeric(true);
export const decimal = numeric(false);

/** In any letter case. */
export function keyword<const K extends string>(columns: Columns, what: string, choices: readonly K[]): Field<K> {
  const read = (line: Line) => {
    const written = text(columns).read(line);
    return (
      choices.find((choice) => choice === written.toUpperCase()) ??
      refuse(line, { columns }, `the ${what} is ${quoted(written)}. Write one of ${choices.join(', ')}.`)
    );
  };
  return { columns, read };
}

export function optional<T>({ columns, read }: Field<T>): Field<T | undefined> {
  return { columns, read: (line) => (text(columns).read(line) === '' ? undefined : read(line)) };
}

/** The columns of the field `index` steps to the right of the first. */
export const stepped = ([from, to]: Columns, step: number, index: number): Columns => [
  from + step * index,
  to + step * index,
];

export function repeated<T>(count: number, first: Columns, step: number, field: (at: Columns) => Field<T>): Field<T[]> {
  const fields = Array.from({ length: count }, (_, index) => field(stepped(first, step, index)));
  return {
    columns: [first[0], stepped(first, step, count - 1)[1]],
    read: (line) => fields.map(({ read }) => read(line)),
  };
}

/** Two digits for the month, a separator and four for the year. */
export function date(from: number): Field<Month> {
  const month = integer([from, from + 1], 'month', MONTH);
  const year = integer([from + 3, from + 6], 'year', YEAR);
  return { columns: [from, from + 6], read: (line) => monthOf(year.read(line), month.read(line)) };
}

/** Both ends included. */
export interface Period {
  readonly from: Month;
  readonly to: Month;
}

export const covers = ({ from, to }: Period, month: Month) => from <= month && month <= to;

export function checkedPeriod(line: Line, place: { readonly columns: Columns } | undefined, { from, to }: Period) {
  if (to >= from) return { from, to };
  return refuse(line, place, `the period ends in ${formatMonth(to)}, before it starts. Correct its dates.`);
}

/** Two dates, starting at these columns. A blank end leaves the period open. */
export function period(first: number, last: number): Field<Period> {
  const columns = [first, last + 6] as const;
  const [from, to] = [date(first), optional(date(last))];
  return {
    columns,
    read: (line) => checkedPeriod(line, { columns }, { from: from.read(line), to: to.read(line) ?? Infinity }),
  };
}

/** A code that another file, or another part of this one, must list. */
export function reference(columns: Columns, what: string, listed: { has: (code: number) => boolean }, where: string) {
  const read = (line: Line) => {
    const code = integer(columns, what).read(line);
    if (listed.has(code)) return code;
    return refuse(line, { columns }, `${what} ${code} is not in ${where}. Use a code that is listed there.`);
  };
  return { columns, read };
}

/** Records by their `code`, which must not repeat. */
export function byCode<R extends { readonly code: number; readonly line: Line }>(
  records: readonly R[],
  place: { readonly columns: Columns },
): Map<number, R> {
  const found = new Map<number, R>();
  for (const record of records) {
    const first = found.get(record.code)?.line.number;
    if (first) refuse(record.line, place, `code ${record.code} is already on line ${first}. Keep one of the two.`);
    found.set(record.code, record);
  }
  return found;
}
