/** Tables as the sheets of one Excel workbook. A workbook is built in memory, so it takes the tables that fit. */
import type { CellObject, WorkSheet } from '@e965/xlsx';
import { InputError } from '../../model/input-error.js';
import { xlsxLibrary } from '../tables/grid.js';
import { checkedParts, tableOf, type Cell, type Row, type Table, type Tables } from './table.js';

/** For tables that were asked for by name, the rows are Excel's own limit. */
const LIMITS = { unasked: { rows: 30_000, cells: 2_000_000 }, asked: { rows: 2 ** 20 - 1, cells: 10_000_000 } };
const LONGEST_SHEET_NAME = 31;

/** Undefined as soon as there are more than `most`. */
async function rowsUpTo(table: Table, most: number): Promise<Row[] | undefined> {
  const rows: Row[] = [];
  for await (const part of checkedParts(table)) for (const row of part) if (rows.push(row) > most) return undefined;
  return rows;
}

/** Days from Excel's day 0 to 1970. Its dates have no time zone, and none before 1900. */
const DAYS_TO_1970 = 25_569;

function cellOf(cell: Cell): CellObject | undefined {
  if (cell === null) return undefined;
  if (typeof cell === 'boolean') return { t: 'b', v: cell };
  if (cell instanceof Date) {
    const days = DAYS_TO_1970 + cell.getTime() / 86_400_000;
    return days > 60 ? { t: 'n', v: days, z: 'yyyy-mm-dd' } : cellOf(cell.toISOString().slice(0, 10));
  }
  // Typed as text and formatted as text, a name is no formula, even once it is edited.
  return typeof cell === 'number' && Number.isFinite(cell) ? { t: 'n', v: cell } : { t: 's', v: String(cell), z: '@' };
}

function sheetOf({ columns }: Table, rows: readonly Row[]): WorkSheet {
  const ref = xlsxLibrary().utils.encode_range({ s: { r: 0, c: 0 }, e: { r: rows.length, c: columns.length - 1 } });
  return {
    '!data': [columns.map(({ name }) => name), ...rows].map((row) => row.map(cellOf) as CellObject[]),
    '!ref': ref,
    '!autofilter': { ref },
    '!cols': columns.map(({ name, type }) => ({ wch: Math.max(name.length + 3, type === 'string' ? 24 : 12) })),
  };
}

/** The larger the table, the later it comes, and the sooner it is left out. */
const sizeRank = (name: string) => (/CORTES$|CURVAS|ESTATISTICAS/.test(name) ? 2 : /_(UHE|UTE)$/.test(name) ? 1 : 0);

/** The first sheet lists the tables. One that was asked for and does not fit is refused. */
export async function workbookOf(tables: Tables, { asked, progress }: { asked: boolean; progress?: () => void }) {
  const { utils, write } = xlsxLibrary();
  const limits = LIMITS[asked ? 'asked' : 'unasked'];
  const sheets: { table: string; sheet?: string; rows?: Row[] }[] = [];
  let cellsLeft = limits.cells;
  for (const table of Object.keys(tables).sort((a, b) => sizeRank(a) - sizeRank(b))) {
    progress?.();
    const { length } = tables[table].columns;
    const most = Math.min(limits.rows, Math.floor(cellsLeft / length));
    const rows = await rowsUpTo(tables[table], most);
    if (!rows && asked) {
      const room = `has over ${most.toLocaleString('en-US')} rows, which is all that the workbook has room for`;
      throw new InputError(`${table} ${room}. Ask for fewer tables, or use --format parquet or csv.`);
    }
    cellsLeft -= (rows?.length ?? 0) * length;
    sheets.push({ table, rows, sheet: rows && table.replace('/', '.').slice(0, LONGEST_SHEET_NAME) });
  }
  const book = utils.book_new();
  const listed = sheets.map(({ table, sheet = null, rows }) => [table, sheet, rows?.length ?? null, !rows]);
  const index = tableOf({ tabela: 'string', planilha: 'string', linhas: 'int', omitida: 'boolean' }, []);
  utils.book_append_sheet(book, sheetOf(index, listed), 'INDICE');
  for (const { table, sheet, rows } of sheets)
    if (rows) utils.book_append_sheet(book, sheetOf(tables[table], rows), sheet);
  return {
    bytes: write(book, { type: 'buffer', bookType: 'xlsx', bookSST: true, compression: true }) as Uint8Array,
    leftOut: sheets.filter(({ rows }) => !rows).map(({ table }) => table),
  };
}
