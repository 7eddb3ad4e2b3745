/** A CSV file with a month column, read whatever its separator, decimal mark and encoding. */
import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../model/input-error.js';
import { folded, wayOut } from '../../model/suggest.js';
import { formatMonth, type Month } from '../../model/system/calendar.js';
import { decodeText } from '../text.js';
import { decimalMarkOf, isBlank, parseMonthCell, parseNumberCell, type DecimalMark } from './csv-cells.js';
import { MAX_MAGNITUDE } from './schema.js';

export const MAX_CSV_BYTES = 64 * 2 ** 20;
const MAX_TITLE_LINES = 20;
const DELIMITERS = [',', ';', '\t', '|'];
const MONTH_HEADINGS = ['month', 'mes', 'date', 'data'];

export interface Row {
  readonly line: number;
  readonly month: Month;
  readonly cells: readonly string[];
}

export interface Table {
  readonly fileName: string;
  readonly headerLine: number;
  readonly header: readonly string[];
  /** Every column that has a heading, but for the month's. */
  readonly columns: readonly number[];
  readonly rows: readonly Row[];
  /** Undefined when the file does not settle it. */
  readonly decimalMark: DecimalMark | undefined;
}

export function refuseCell(table: Pick<Table, 'fileName'>, line: number, column: number, cause: string): never {
  throw new InputError(`${table.fileName} line ${line}, column ${column + 1}: ${cause}`);
}

export function parseTable(fileName: string, bytes: Uint8Array): Table {
  if (bytes.length > MAX_CSV_BYTES)
    throw new InputError(`${fileName} is over ${MAX_CSV_BYTES / 2 ** 20} MiB. Split it.`);
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  const { delimiter, offset, headerLine } = findHeader(fileName, text);
  const [{ cells: header }, ...records] = parseRecords(fileName, text.slice(offset), delimiter, headerLine);
  if (records.length === 0) throw new InputError(`${fileName} has no rows under its header. Add a row for each month.`);
  const monthColumn = header.findIndex(isMonthHeading);
  const columns = [...header.keys()].filter((column) => column !== monthColumn && header[column] !== '');
  const rows = records.map(({ line, cells }): Row => {
    const fail = (column: number, cause: string) => refuseCell({ fileName }, line, column, cause);
    const stray = cells.findIndex((cell, column) => cell !== '' && column > monthColumn && !header[column]);
    if (stray >= 0) fail(stray, 'This cell has no heading. With decimal commas, separate the cells by semicolons.');
    if (cells.length <= Math.max(monthColumn, columns.at(-1) ?? 0))
      fail(cells.length, 'The row ends before the header does. Give it a cell in every column, even an empty one.');
    const month = parseMonthCell(cells[monthColumn]);
    return { line, cells, month: month ?? fail(monthColumn, `"${cells[monthColumn]}" is not a month like 2030-01.`) };
  });
  const numeric = columns.filter((column) => !isHeading(header[column], 'scenario'));
  return { fileName, headerLine, header, columns, rows, decimalMark: findDecimalMark(rows, numeric, delimiter) };
}

export const isHeading = (cell: string, heading: string) => folded(cell) === heading;
export const isMonthHeading = (cell: string) => MONTH_HEADINGS.includes(folded(cell));

/** The header is the first line with a month heading among other cells. Titles above it are passed over. */
function findHeader(fileName: string, text: string) {
  let offset = 0;
  for (const [index, line] of text.split('\n', MAX_TITLE_LINES).entries()) {
    const delimiter = DELIMITERS.find((candidate) => {
      const cells = line.split(candidate).map((cell) => cell.replace(/"/g, '').trim());
      return cells.filter(Boolean).length > 1 && cells.some(isMonthHeading);
    });
    if (delimiter) return { delimiter, offset, headerLine: index + 1 };
    offset += line.length + 1;
  }
  throw new InputError(`${fileName} line 1: No header found. Start with a row of headings, one of them "month".`);
}

function parseRecords(fileName: string, text: string, delimiter: string, firstLine: number) {
  const records: { line: number; cells: string[] }[] = [];
  try {
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== '\t',
      skip_empty_lines: true,
      on_record: (record: string[], { lines }) => {
        const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
        if (cells.some(Boolean)) records.push({ line: firstLine + lines - 1, cells });
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = (records.at(-1)?.line ?? firstLine - 1) + 1;
    throw new InputError(`${fileName} line ${line}: A quotation mark is not closed. Close it or remove it.`);
  }
  return records;
}

function findDecimalMark(rows: readonly Row[], columns: readonly number[], delimiter: string) {
  const marks = new Set<string>();
  for (const { cells } of rows) {
    for (const column of columns) {
      const proven = decimalMarkOf(cells[column]);
      if (proven) return proven;
      const mark = /^[+-]?\d+([.,])\d{3}$/.exec(cells[column])?.[1];
      if (mark) marks.add(mark);
    }
  }
  const usual = delimiter === ';' ? ',' : '.';
  marks.delete(usual);
  return marks.size === 0 ? usual : undefined;
}

/** Null in a blank cell. */
export function numberAt(table: Table, { line, cells }: Row, column: number): number | null {
  const text = cells[column];
  if (isBlank(text)) return null;
  const { decimalMark } = table;
  const fail = (cause: string) => refuseCell(table, line, column, `"${text}" under "${table.header[column]}" ${cause}`);
  const number = parseNumberCell(text, decimalMark ?? '.');
  if (number === undefined) return fail(`is not a number like 1234${decimalMark ?? '.'}5, as this file writes them.`);
  if (!decimalMark && /[.,]/.test(text))
    fail('may have a decimal mark or a thousands separator. Drop the separators, or add a zero to the decimals.');
  return Math.abs(number) <= MAX_MAGNITUDE ? number : fail(`is beyond ±${MAX_MAGNITUDE.toExponential()}.`);
}

export function columnNamed(table: Table, heading: string): number {
  const { header, columns } = table;
  const exact = columns.filter((column) => header[column] === heading);
  const found = exact.length ? exact : columns.filter((column) => isHeading(header[column], folded(heading)));
  if (found.length > 1) refuseCell(table, table.headerLine, found[1], `"${heading}" heads two columns. Keep one.`);
  if (found.length === 1) return found[0];
  const headings = columns.map((column) => header[column]);
  throw new InputError(`${table.fileName} has no column "${heading}". ${wayOut(heading, headings)}`);
}

/** The rows of each month, oldest month first. No month may be skipped. */
export function rowsByMonth(table: Table, rows = table.rows): Row[][] {
  const months: Row[][] = [];
  for (const row of rows.toSorted((a, b) => a.month - b.month)) {
    const last = months.at(-1);
    if (last?.[0].month === row.month) last.push(row);
    else if (!last || last[0].month + 1 === row.month) months.push([row]);
    else refuseRow(table, row, `No row for ${formatMonth(last[0].month + 1)} comes before it. Skip no month.`);
  }
  return months;
}

/** One row for each month, oldest first. */
export function monthlyRows(table: Table, rows = table.rows): Row[] {
  return rowsByMonth(table, rows).map(([first, ...repeats]) => {
    if (repeats.length > 0) refuseRow(table, repeats[0], `Line ${first.line} has this month too. Keep one.`);
    return first;
  });
}

export function refuseRow(table: Table, row: Row, cause: string): never {
  throw new InputError(`${table.fileName} line ${row.line} (${formatMonth(row.month)}): ${cause}`);
}

/** Drops the rows before a month that the table must have. */
export function rowsFrom(table: Table, month: Month): Row[] {
  if (table.rows.some((row) => row.month === month)) return table.rows.filter((row) => row.month >= month);
  throw new InputError(`${table.fileName} has no row for ${formatMonth(month)}, the case's first month. Add one.`);
}
