/** A table that a person saved, as CSV or xlsx: a header somewhere under any titles, rows under it, and their numbers. */
import { InputError } from '../../model/input-error.js';
import { folded, wayOut } from '../../model/suggest.js';
import { readInput } from '../store/files.js';
import { gridsIn, withoutSheet, type Grid, type Line } from './grid.js';
import { decimalMarkIn, isBlank, isNumber, parseNumber, statedMark, type DecimalMark } from './numbers.js';

/** Far above any real quantity, and far below what stands for "no limit". */
export const MAX_MAGNITUDE = 1e15;

export interface TableFile {
  /** It may end in a sheet's name, as in "flows.xlsx#Natural". */
  readonly name: string;
  readonly bytes: Uint8Array;
  /** As its case states it. The file's own "decimal=" line comes first. */
  readonly decimalMark?: DecimalMark;
}

export async function readTableFile(name: string): Promise<TableFile> {
  return { name, bytes: await readInput(withoutSheet(name).path) };
}

export interface Header {
  readonly fileName: string;
  readonly headerLine: number;
  readonly header: readonly string[];
  /** Every column that has a heading, but for those of the month. */
  readonly columns: readonly number[];
}

export interface Table<Row extends Line = Line> extends Header {
  /** Each has a cell in every column. */
  readonly rows: readonly Row[];
  /** Those of `columns` that hold notes, and are passed over unless something asks for them. */
  readonly remarks: readonly number[];
  /** Undefined when the file does not settle it. */
  readonly decimalMark: DecimalMark | undefined;
}

export function refuseCell(table: Pick<Header, 'fileName'>, line: number, column: number, cause: string): never {
  throw new InputError(`${table.fileName} line ${line}, column ${column + 1}: ${cause}`);
}

/** A heading as people mean it: its words, without accents, punctuation or a unit in brackets. */
export const wordsOf = (heading: string): string =>
  folded(heading.replace(/[([].*[)\]]/, ''))
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();

const REMARKS = /^(obs|observac(ao|oes)|notas?|comentarios?|fonte|remarks?|notes?|comments?|source)$/;
export const isRemarksHeading = (heading: string): boolean => REMARKS.test(wordsOf(heading));

/** What follows the last row of data. */
export const isFooter = (cell: string): boolean =>
  /^(total|soma|media|mlt|minimo|maximo|mean|average|sum|fonte|source|obs|notas?|notes?)\b/.test(wordsOf(cell));

/** A header that was found, and the way to the rows under it. */
export interface Found {
  readonly grid: Grid;
  readonly head: Line;
  readonly stated?: DecimalMark;
}

/** Each of `finders` picks the header among a grid's first lines. The later ones are tried only if the earlier find none. */
export function findHeader(
  { name, bytes, decimalMark }: TableFile,
  finders: readonly ((top: readonly Line[]) => Line | undefined)[],
  example: string,
): Found {
  const grids = gridsIn(name, bytes);
  for (const find of finders) {
    const found = grids.flatMap((grid) => [find(grid.top)].flatMap((head) => (head ? { grid, head } : [])));
    if (found.length === 0) continue;
    if (found.length > 1 && !found[0].grid.separator) {
      const sheets = found.map(({ grid }) => grid.fileName).join(' or ');
      throw new InputError(`${name} has ${found.length} sheets that hold such a table. Name one: ${sheets}.`);
    }
    const { grid, head } = found.reduce((a, b) => (b.head.line < a.head.line ? b : a));
    const titles = grid.top.filter(({ line }) => line < head.line);
    const stated = titles.map((title) => statedMark(title, grid.separator)).find(Boolean);
    return { grid, head, stated: stated ?? decimalMark };
  }
  throw new InputError(`${name} line 1: No header found. Start with a row of headings, one of them "${example}".`);
}

/**
 * Visits the rows under a header, each with a cell for every heading. The visitor says whether it is a row of data. Such
 * a row must reach the last column of values, and have no number beyond the headings: both are signs of a wrong separator.
 */
export function readRows({ grid, head }: Found, begin: (header: readonly string[]) => (row: Line) => boolean): void {
  let [header, visit]: [readonly string[], ((row: Line) => boolean) | undefined] = [[], undefined];
  let [firstColumn, lastColumn, count] = [0, 0, 0];
  grid.read(head.line, (row) => {
    if (!visit) {
      [header, visit] = [row.cells, begin(row.cells)];
      firstColumn = header.findIndex(Boolean);
      lastColumn = header.findLastIndex((heading) => heading !== '' && !isRemarksHeading(heading));
      return;
    }
    const { line, cells } = row;
    const filled = cells.length < header.length ? header.map((_, column) => cells.at(column) ?? '') : cells;
    if (!visit({ ...row, cells: filled })) return;
    count++;
    const spare = cells.findIndex((cell, column) => column > firstColumn && !header[column] && isNumber(cell));
    // A decimal comma that splits a cell pushes a number under the remarks, and a comma in those pushes out only text.
    const underRemarks = header[lastColumn + 1] ? cells.at(lastColumn + 1) : undefined;
    const isPushed = cells.length > header.length && isNumber(underRemarks ?? '');
    const stray = isPushed ? header.length : underRemarks && spare > lastColumn ? -1 : spare;
    if (stray >= 0) {
      const remedy = grid.separator ? 'With decimal commas, separate the cells by semicolons.' : 'Give it one.';
      refuseCell(grid, line, stray, `This cell has no heading. ${remedy}`);
    }
    if (grid.separator && cells.length <= lastColumn) {
      const cause = 'The row ends before the header does. Give it a cell in every column, even an empty one.';
      refuseCell(grid, line, cells.length, cause);
    }
  });
  if (count === 0) throw new InputError(`${grid.fileName} has no rows under its header. Add them.`);
}

const holdsValue = (cell: string) => isNumber(cell) || /^(unlimited|none)$/i.test(cell);

/** `names` are columns of text that only look like numbers. `language` is what the headings and dates speak. */
export function tableOf<Row extends Line>(
  { grid, stated }: Found,
  header: Header,
  rows: readonly Row[],
  { language, names = [] }: { language?: 'en' | 'pt'; names?: readonly number[] },
): Table<Row> {
  const remarks = header.columns.filter(
    (column) =>
      isRemarksHeading(header.header[column]) ||
      (!rows.some(({ cells }) => holdsValue(cells[column])) && rows.some(({ cells }) => !isBlank(cells[column]))),
  );
  const values = header.columns.filter((column) => !remarks.includes(column) && !names.includes(column));
  const ofLanguage = language && (language === 'pt' ? ',' : '.');
  return { ...header, rows, remarks, decimalMark: stated ?? decimalMarkIn(rows, values, { ...grid, ofLanguage }) };
}

/** Null in a blank cell. A percent sign is taken only `asPercent`, and changes nothing. */
export function numberAt(table: Table, row: Line, column: number, { asPercent = false } = {}): number | null {
  const text = row.cells[column];
  if (isBlank(text)) return null;
  const { decimalMark } = table;
  const fail = (cause: string) =>
    refuseCell(table, row.line, column, `"${text}" under "${table.header[column]}" ${cause}`);
  const exact = row.numbers?.[column];
  const number = exact ?? parseNumber(text, decimalMark ?? '.');
  if (number === undefined) return fail(`is not a number like 1234${decimalMark ?? '.'}5, as this file writes them.`);
  if (text.endsWith('%') && !asPercent) fail('is a percentage. Give a plain number.');
  if (exact === undefined && !decimalMark && /[.,]/.test(text)) {
    const [withPoint, withComma] = [number, parseNumber(text, ',')];
    fail(
      `may have a decimal mark or a thousands separator, and no cell of the file says which. Put a line above the ` +
        `header: "decimal=." reads it as ${withPoint}, and "decimal=," as ${String(withComma)}.`,
    );
  }
  return Math.abs(number) <= MAX_MAGNITUDE ? number : fail(`is beyond ±${MAX_MAGNITUDE.toExponential()}.`);
}

export function columnNamed(table: Header, heading: string): number {
  const { header, columns } = table;
  const tests = [
    (own: string) => own === heading,
    (own: string) => folded(own) === folded(heading),
    (own: string) => folded(own.replace(/[([].*[)\]]$/, '')) === folded(heading),
  ];
  const found = tests.map((test) => columns.filter((column) => test(header[column]))).find(({ length }) => length > 0);
  if (found && found.length > 1)
    refuseCell(table, table.headerLine, found[1], `"${heading}" heads two columns. Keep one.`);
  if (found) return found[0];
  const headings = columns.map((column) => header[column]);
  throw new InputError(`${table.fileName} has no column "${heading}". ${wayOut(heading, headings)}`);
}
