/** The cells of a CSV file or of an Excel workbook, before anything is known of what they hold. */
import { createRequire } from 'node:module';
import type * as Xlsx from '@e965/xlsx';
import { CsvError, parse } from 'csv-parse/sync';
import { zipSync } from 'fflate';
import { InputError } from '../../model/input-error.js';
import { folded, wayOut } from '../../model/suggest.js';
import { decodeText } from '../text.js';
import { zipEntries } from '../zip.js';

/** For a file, and for a workbook once it is unpacked. */
export const MAX_TABLE_BYTES = 64 * 2 ** 20;
const MAX_WORKBOOK_PARTS = 2000;
/** Titles, the header and the first rows lie within these. */
const TOP_LINES = 40;
const LONG_LINE = 20_000;
const SEPARATORS = [',', ';', '\t', '|'];

export interface Line {
  /** From 1, as an editor or a spreadsheet shows it. */
  readonly line: number;
  readonly cells: readonly string[];
  /** By cell, in a workbook: the number that it holds, however it is shown. */
  readonly numbers?: readonly (number | undefined)[];
}

export interface Grid {
  /** With the sheet's name, for a workbook that has several. */
  readonly fileName: string;
  /** Absent in a workbook. */
  readonly separator?: string;
  /** The first lines that hold anything. */
  readonly top: readonly Line[];
  /** Visits each line that holds anything as it is read, so that a mistake can end the reading. */
  read(from: number, visit: (line: Line) => void): void;
}

/** As in "flows.xlsx#Natural". */
export function withoutSheet(fileName: string): { path: string; sheet?: string } {
  const match = /^(.*?\.xls[xm])#(.+)$/is.exec(fileName);
  return match ? { path: match[1], sheet: match[2] } : { path: fileName };
}

const tooLarge = (fileName: string, how = '') =>
  new InputError(`${fileName} is over ${MAX_TABLE_BYTES / 2 ** 20} MiB${how}. Split it.`);

/** The ways to see a file as a table: each sheet of a workbook, or a text under each separator. */
export function gridsIn(fileName: string, bytes: Uint8Array): Grid[] {
  if (bytes.length > MAX_TABLE_BYTES) throw tooLarge(fileName);
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const start = file.toString('hex', 0, 4);
  if (start === 'd0cf11e0')
    throw new InputError(`${fileName} is an old or a password-protected workbook. Save it as plain xlsx, or as CSV.`);
  if (start === '504b0304') return sheetsIn(fileName, file);
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  return SEPARATORS.map((separator) => textGrid(fileName, text, separator));
}

const holdsAnything = ({ cells }: Line) => cells.some(Boolean);

function textGrid(fileName: string, text: string, separator: string): Grid {
  const lines = text.split('\n', TOP_LINES);
  // Titles need not be valid CSV, so the first lines are only split where no quotation is open.
  const between = new RegExp(`[${separator}](?=(?:[^"]*"[^"]*")*[^"]*$)`);
  const cellsOf = (line: string) =>
    line
      .split(line.length < LONG_LINE && line.includes('"') ? between : separator)
      .map((cell) => cell.replace(/"/g, '').trim());
  function read(from: number, visit: (line: Line) => void) {
    let last = from - 1;
    try {
      parse(text.slice(lines.slice(0, from - 1).reduce((offset, { length }) => offset + length + 1, 0)), {
        delimiter: separator,
        relax_column_count: true,
        relax_quotes: true,
        ltrim: separator !== '\t',
        skip_empty_lines: true,
        on_record: (record: string[], info) => {
          const line = { line: from + info.lines - 1, cells: record.map((c) => c.trim().replace(/^"(.*)"$/, '$1')) };
          if (holdsAnything(line)) visit(line);
          last = line.line;
          return null;
        },
      });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      throw new InputError(`${fileName} line ${last + 1}: A quotation mark is not closed. Close it or remove it.`);
    }
  }
  const top = lines.map((line, i) => ({ line: i + 1, cells: cellsOf(line) })).filter(holdsAnything);
  return { fileName, separator, top, read };
}

/** Few commands meet a workbook, and the library is slow to load. */
export const xlsxLibrary = () => createRequire(import.meta.url)('@e965/xlsx') as typeof Xlsx;

/** The library would unpack any size, so it is given the parts that it needs, unpacked here within bounds. */
function openWorkbook(path: string, file: Buffer): Xlsx.WorkBook {
  const parts: Record<string, Uint8Array> = {};
  let [count, bytes] = [0, 0];
  const damaged = new InputError(`${path} is not a workbook that can be read. Save it again as xlsx, or as CSV.`);
  try {
    for (const entry of zipEntries(path, file)) {
      const isNeeded = /\.(xml|rels)$/i.test(entry.path);
      bytes += isNeeded ? entry.size() : 0;
      if (++count > MAX_WORKBOOK_PARTS || bytes > MAX_TABLE_BYTES) break;
      if (isNeeded) parts[entry.path] = entry.read();
    }
    if (count <= MAX_WORKBOOK_PARTS && bytes <= MAX_TABLE_BYTES) {
      const options = { dense: true, cellNF: true, cellText: false, cellFormula: false, cellHTML: false };
      return xlsxLibrary().read(zipSync(parts, { level: 0 }), options);
    }
  } catch {
    throw damaged;
  }
  throw bytes > MAX_TABLE_BYTES ? tooLarge(path, ' once unpacked') : damaged;
}

function sheetsIn(fileName: string, file: Buffer): Grid[] {
  const { path, sheet: wanted } = withoutSheet(fileName);
  const { SheetNames: all, Sheets, Workbook } = openWorkbook(path, file);
  const names = all.filter((name, i) =>
    wanted === undefined ? !Workbook?.Sheets?.[i].Hidden : folded(name) === folded(wanted),
  );
  if (wanted !== undefined && names.length === 0)
    throw new InputError(`${path} has no sheet "${wanted}". ${wayOut(wanted, all)}`);
  return names.map((name) => {
    const lines: Line[] = [];
    const rows = (Sheets[name] as Xlsx.WorkSheet | undefined)?.['!data'] ?? [];
    rows.forEach((row, index) => {
      const shown = Array.from(row, (cell?: Xlsx.CellObject) => shownAs(cell, Workbook?.WBProps?.date1904));
      const line = { line: index + 1, cells: shown.map(([text]) => text), numbers: shown.map(([, number]) => number) };
      if (holdsAnything(line)) lines.push(line);
    });
    return {
      fileName: all.length > 1 ? `${path}#${name}` : path,
      top: lines.slice(0, TOP_LINES),
      read: (from, visit) => lines.filter(({ line }) => line >= from).forEach(visit),
    };
  });
}

interface Formats {
  is_date(format: string): boolean;
  parse_date_code(serial: number, options: { date1904?: boolean }): { y: number; m: number; d: number } | null;
}

/** Excel's code for #N/A, which counts as an empty cell. */
const NOT_AVAILABLE = 0x2a;

let formats: Formats | undefined;

/** A workbook keeps a date and a percentage as plain numbers, which only their format tells apart. */
function shownAs(cell: Xlsx.CellObject | undefined, date1904?: boolean): [text: string, number?: number] {
  if (cell?.t === 'e') return [cell.v === NOT_AVAILABLE ? '#N/A' : '#ERROR'];
  const value = cell?.v ?? '';
  if (value instanceof Date) return [value.toISOString().slice(0, 10)];
  if (typeof value !== 'number') return [String(value).normalize('NFC').trim()];
  formats ??= xlsxLibrary().SSF as Formats;
  const format = String(cell?.z ?? '');
  const date = formats.is_date(format) && formats.parse_date_code(value, { date1904 });
  if (date) return [[date.y, date.m, date.d].map((part) => String(part).padStart(2, '0')).join('-')];
  if (!format.replace(/".*?"|\\./g, '').includes('%')) return [String(value), value];
  const percent = Number((100 * value).toPrecision(15));
  return [`${percent}%`, percent];
}
