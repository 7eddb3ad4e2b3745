/** Tables with twelve months to a row, and a row for each year or for each year and load block. */
import { formatMonth, monthOf, seasonOf, yearOf } from '../../model/system/calendar.js';
import type { Ignore } from './conventions.js';
import { decimal, quoted, refuse, stepped, text, type Columns, type Line, type Range } from './fields.js';
import { seasonal, type ByMonth, type Horizon } from './horizon.js';
import type { Cursor } from './lines.js';

export interface YearTable {
  readonly what: string;
  readonly year: Columns;
  readonly january: Columns;
  readonly step: number;
  readonly range: Range;
}

/** The layout of sistema.dat and c_adic.dat. */
export const WIDE_ROWS = { year: [1, 4], january: [8, 14], step: 8 } as const;

export interface TableContext {
  readonly cursor: Cursor;
  readonly horizon: Horizon;
  readonly ignore: Ignore;
}

const AFTER_STUDY = 'POS';

const labelOf = (line: Line, table: YearTable) => text(table.year).read(line).toUpperCase();

export function isYearRow(line: Line | undefined, table: YearTable): line is Line {
  return line !== undefined && /^([12]\d{3}|PRE|POS)$/.test(labelOf(line, table));
}

export interface Cell {
  readonly line: Line;
  readonly columns: Columns;
  readonly value: number;
}

/** By month and block. After the study comes the POS row or, without one, the last year again. */
export function readCells(context: TableContext, table: YearTable, blocks: number, needsPos = false): ByMonth<Cell[]> {
  const { cursor, horizon, ignore } = context;
  const years = Array.from(
    { length: yearOf(horizon.to) - yearOf(horizon.from) + 1 },
    (_, i) => yearOf(horizon.from) + i,
  );
  const wanted = [...years.map(String), ...(needsPos ? [AFTER_STUDY] : [])];
  const rows = new Map<string, Line[]>();
  for (let line = cursor.peek(); isYearRow(line, table) && !rows.has(labelOf(line, table)); line = cursor.peek()) {
    const label = labelOf(line, table);
    rows.set(label, blockRows(cursor, table, blocks, label));
    if (!wanted.includes(label) && label !== AFTER_STUDY)
      ignore('rows for years outside the study are not used', label);
  }
  const missing = wanted.find((label) => !rows.has(label));
  if (missing) {
    const message = `the table above has no row of ${table.what} for ${missing}. Give one for each of ${wanted.join(', ')}.`;
    refuse(cursor.next(`the row of ${table.what} for ${missing}`), { columns: table.year }, message);
  }

  const cellsAt = (month: number): Cell[] => {
    const stated = rows.get(month > horizon.to ? AFTER_STUDY : String(yearOf(month)));
    if (!stated) return cellsAt(seasonal(horizon, month));
    const columns = stepped(table.january, table.step, seasonOf(month));
    const field = decimal(columns, `${table.what} of ${formatMonth(month)}`, table.range);
    return stated.map((line) => ({ line, columns, value: field.read(line) }));
  };
  const last = monthOf(yearOf(horizon.to) + 1, 12);
  const cells = Array.from({ length: last - horizon.from + 1 }, (_, t) => cellsAt(horizon.from + t));
  return (month) => cells[month - horizon.from];
}

function blockRows(cursor: Cursor, table: YearTable, blocks: number, label: string): Line[] {
  return Array.from({ length: blocks }, (_, block) => {
    const line = cursor.next(`the row of ${table.what} for block ${block + 1} of ${label}`);
    const found = labelOf(line, table);
    if (block === 0 || found === '' || found === label) return line;
    const cause = `${quoted(found)} stands where block ${block + 1} of ${label} should be.`;
    return refuse(line, { columns: table.year }, `${cause} Give each year ${blocks} rows, one for each load block.`);
  });
}

export function readYearTable(context: TableContext, table: YearTable, needsPos = false): ByMonth {
  const cells = readCells(context, table, 1, needsPos);
  return (month) => cells(month)[0].value;
}

export function readBlockTable(context: TableContext, table: YearTable, blocks: number): ByMonth<number[]> {
  const cells = readCells(context, table, blocks);
  return (month) => cells(month).map(({ value }) => value);
}
