/** A table with a month in each row: in one column, or in one for the month and one for the year. */
import { InputError } from '../../model/input-error.js';
import { formatMonth, type Month } from '../../model/system/calendar.js';
import { monthOfYear, orderOf, parseDate, withCenturies, type DateCell } from './dates.js';
import type { Line } from './grid.js';
import { isBlank, isNumber } from './numbers.js';
import { findHeader, isFooter, readRows, refuseCell, tableOf, wordsOf } from './table.js';
import type { Header, Table, TableFile } from './table.js';

export interface Row extends Line {
  readonly month: Month;
}

export type MonthlyTable = Table<Row>;

const MONTH = {
  en: /^(month|date|period|month year|year month)$/,
  pt: /^((mes|data|periodo|competencia|referencia)( de)?( ref| referencia)?|mes ?(e )?ano|ano ?mes)$/,
};

export const isMonthHeading = (cell: string) => MONTH.en.test(wordsOf(cell)) || MONTH.pt.test(wordsOf(cell));
export const isYearHeading = (cell: string) => /^(year|ano)$/.test(wordsOf(cell));
export const isScenarioHeading = (cell: string) => /^(scenario|cenario)$/.test(wordsOf(cell));

const isYear = (cell = '') => /^(\d\d){1,2}$/.test(cell);

/** The columns under `headings` that date `row`, if any do. */
function calendarOf(headings: readonly string[], row: Line): { month: number; year?: number } | undefined {
  const months = [...headings.keys()].filter((column) => isMonthHeading(headings[column]));
  const whole = months.find((column) => parseDate(row.cells.at(column) ?? ''));
  if (whole !== undefined) return { month: whole };
  const month = months.find((column) => monthOfYear(row.cells.at(column) ?? ''));
  const year = headings.findIndex(isYearHeading);
  return month !== undefined && isYear(row.cells[year]) ? { month, year } : undefined;
}

const couldBeHeader = ({ cells }: Line) => cells.filter(Boolean).length > 1 && cells.some(isMonthHeading);

/** A row of units may stand between the header and the first month. */
const isUnits = ({ cells }: Line) => !cells.some((cell) => isNumber(cell) || parseDate(cell));

function firstRowUnder(top: readonly Line[], head: Line): Line | undefined {
  const [next, afterNext] = [1, 2].map((step) => top.at(top.indexOf(head) + step));
  return next && isUnits(next) && !couldBeHeader(next) ? afterNext : next;
}

/** A title may have a heading such as "Data" too, but it has no months under it. */
const HEADERS = [
  (top: readonly Line[]) =>
    top.filter(couldBeHeader).find((head) => {
      const row = firstRowUnder(top, head);
      return (
        row && calendarOf(head.cells, row) && !head.cells.some((cell) => /\d\D\d+\D\d/.test(cell) && parseDate(cell))
      );
    }),
  (top: readonly Line[]) => top.findLast(couldBeHeader),
];

export interface MonthlyOptions {
  /** The table begins in this month or before it, which gives a year of two digits its century. */
  readonly latestStart: Month;
  /** Whether a month may have several rows. In a table of scenarios, each scenario has its own months anyway. */
  readonly allowsRepeats?: boolean;
  /** Hears the header before any row is read. It returns columns that must hold numbers, to be checked as rows come. */
  readonly check?: (header: Header) => readonly number[];
}

/** A few may lie in months that nothing reads. With more, the rest of a large file is not worth waiting for. */
const MOST_REPEATS = 100;
const MOST_ROWS = 2_000_000;

export function parseMonthly(file: TableFile, { latestStart, allowsRepeats, check }: MonthlyOptions): MonthlyTable {
  const found = findHeader(file, HEADERS, 'month');
  const { grid, head } = found;
  const firstRow = firstRowUnder(grid.top, head);
  const dated: { row: Line; date: DateCell }[] = [];
  let header: Header = { fileName: grid.fileName, headerLine: head.line, header: [], columns: [] };
  let monthColumn = 0;
  readRows(found, (headings) => {
    const dateOf = dateReader(grid, headings, firstRow);
    const columns = [...headings.keys()].filter((column) => headings[column] && !dateOf.columns.includes(column));
    [header, monthColumn] = [{ ...header, header: headings, columns }, dateOf.columns[0]];
    const [numeric, countRepeat] = [check?.(header) ?? [], repeatCounter(header, monthColumn)];
    return (row) => {
      const date = dateOf.read(row, dated.length === 0);
      if (!date) return false;
      if (!allowsRepeats) countRepeat(row, date);
      if (dated.push({ row, date }) > MOST_ROWS)
        refuseCell(grid, row.line, 0, 'The table has too many rows. Split it.');
      const wrong = numeric.find((column) => !isNumber(row.cells[column]) && !isBlank(row.cells[column]));
      if (wrong !== undefined)
        refuseCell(grid, row.line, wrong, `"${row.cells[wrong]}" under "${headings[wrong]}" is not a number.`);
      return true;
    };
  });

  const dates = dated.map(({ date }) => date);
  const hasPortugueseHeading = MONTH.pt.test(wordsOf(header.header[monthColumn]));
  const isPortuguese = hasPortugueseHeading || dates.some((date) => date.isPortuguese);
  const order = orderOf(dates, isPortuguese);
  const written = dated.map(({ row, date: { year, months } }) => {
    const month = order === undefined ? (months[0] === months[1] ? months[0] : undefined) : months[order];
    const cause = order === undefined ? 'its day and month could be either way round' : 'other rows have another order';
    const text = `"${row.cells[monthColumn]}" is not a month for certain: ${cause}. Write it as in 2030-01.`;
    return { year, month: month ?? refuseCell(grid, row.line, monthColumn, text) };
  });
  const rows = withCenturies(written, latestStart).map((month, i) => ({ ...dated[i].row, month }));
  // The manual's own heading is "month", so it tells of the language only where the dates do not speak otherwise.
  const isDayFirst = order === 0 && dates.some(({ months }) => months[0] !== months[1]);
  const language = hasPortugueseHeading ? 'pt' : isPortuguese || isDayFirst ? undefined : 'en';
  const names = header.columns.filter((column) => isScenarioHeading(header.header[column]));
  return tableOf(found, header, rows, { language, names });
}

/** Reads each row's date. A row of units before the first, and totals or sources after the last, have none. */
function dateReader(grid: Pick<Header, 'fileName'>, headings: readonly string[], first?: Line) {
  const { month = headings.findIndex(isMonthHeading), year } = (first && calendarOf(headings, first)) ?? {};
  let [lastYear, footer]: [string, Line | undefined] = ['', undefined];
  const refuse = ({ line, cells }: Line) =>
    refuseCell(grid, line, month, `"${cells[month]}" is not a month like 2030-01.`);
  function read(row: Line, isFirst: boolean): DateCell | undefined {
    // A year is often written once, beside its January.
    if (year !== undefined) lastYear = row.cells[year] || lastYear;
    const date = parseDate(year === undefined ? row.cells[month] : `${row.cells[month]}/${lastYear}`);
    if (date) return footer ? refuse(footer) : date;
    if (isFirst ? isUnits(row) : footer || isFooter(row.cells.find(Boolean) ?? '')) {
      if (!isFirst) footer ??= row;
      return undefined;
    }
    if (year !== undefined && !isYear(lastYear)) refuseCell(grid, row.line, year, `"${lastYear}" is not a year.`);
    return refuse(row);
  }
  return { columns: year === undefined ? [month] : [month, year], read };
}

function repeatCounter(header: Header, monthColumn: number): (row: Line, date: DateCell) => void {
  const scenario = header.header.findIndex(isScenarioHeading);
  const lines = new Map<string, number>();
  const repeats: string[] = [];
  return ({ line, cells }, { year, months }) => {
    const key = `${year} ${months.join()} ${scenario < 0 ? '' : cells[scenario]}`;
    const earlier = lines.get(key);
    if (earlier === undefined) lines.set(key, line);
    else repeats.push(`line ${line} (${cells[monthColumn]}): Line ${earlier} has this month too. Keep one.`);
    if (repeats.length > MOST_REPEATS) throw new InputError(`${header.fileName} ${repeats[0]}`);
  };
}

/** The rows of each month, oldest month first. No month may be skipped. */
export function rowsByMonth(table: MonthlyTable, rows = table.rows): Row[][] {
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
export function monthlyRows(table: MonthlyTable, rows = table.rows): Row[] {
  return rowsByMonth(table, rows).map(([first, ...repeats]) => {
    if (repeats.length > 0) refuseRow(table, repeats[0], `Line ${first.line} has this month too. Keep one.`);
    return first;
  });
}

export function refuseRow(table: MonthlyTable, row: Row, cause: string): never {
  throw new InputError(`${table.fileName} line ${row.line} (${formatMonth(row.month)}): ${cause}`);
}

/** Drops the rows before a month that the table must have. */
export function rowsFrom(table: MonthlyTable, month: Month): Row[] {
  if (table.rows.some((row) => row.month === month)) return table.rows.filter((row) => row.month >= month);
  throw new InputError(`${table.fileName} has no row for ${formatMonth(month)}, the case's first month. Add one.`);
}
