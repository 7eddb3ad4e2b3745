/** indices.csv names the files of newer releases, whose fields are separated by semicolons or, failing any, by tabs. */
import { parse } from 'csv-parse/sync';
import { sum } from '../../model/sum.js';
import { monthOf, type Month } from '../../model/system/calendar.js';
import { fileNamedAt, type Deck } from './arquivos.js';
import { checkedPeriod, numberIn, quoted, refuse, type Columns, type Line, type Period, type Range } from './fields.js';
import type { DeckFile } from './files.js';
import { linesOf, refuseTruncated } from './lines.js';

export const CSV_INDEX = 'indices.csv';

export interface Row {
  readonly line: Line;
  /** The first field, in capitals. */
  readonly keyword: string;
  /** By position, the keyword being 0. Past the end of the line a field is empty. */
  readonly field: (index: number) => { readonly text: string; readonly columns: Columns };
}

const isBlank = (file: DeckFile) => linesOf(file).every(({ text }) => text === '');

/** Without comments, which start with "&", and the empty rows and "sep=" line that spreadsheets leave. */
export function rowsOf(file: DeckFile): Row[] {
  if (isBlank(file)) refuseTruncated(linesOf(file), 'its first record or comment');
  return linesOf(file)
    .filter(({ text }) => !/^[\s";]*(&|$)|^sep=;?$/.test(text))
    .map((line) => {
      const delimiter = line.text.includes(';') ? ';' : '\t';
      const cells = cellsOf(line, delimiter);
      const fieldAt = (index: number) => {
        const text = cells.at(index)?.trim() ?? '';
        const from = sum(line.text.split(delimiter, index).map((cell) => cell.length + 1));
        const start = text === '' ? from : Math.max(from, line.text.indexOf(text, from));
        return { text, columns: [start + 1, start + Math.max(1, text.length)] as const };
      };
      const fields: ReturnType<Row['field']>[] = [];
      const field = (index: number) => (fields[index] ??= fieldAt(index));
      const keyword = field(0).text.toUpperCase();
      if (!/^[A-Z][\w-]*$/.test(keyword))
        refuse(
          line,
          field(0),
          `${quoted(field(0).text)} is not a kind of record. Separate the fields with semicolons.`,
        );
      return { line, keyword, field };
    });
}

function cellsOf(line: Line, delimiter: string): string[] {
  if (!line.text.includes('"')) return line.text.split(delimiter);
  try {
    return parse(line.text, { delimiter, trim: true, relax_quotes: true })[0];
  } catch {
    return refuse(line, undefined, 'a quotation mark is out of place. Remove it, or close it.');
  }
}

/** With a decimal point or comma. */
export function numberAt(row: Row, index: number, what: string, range: Range, whole = false): number {
  return numberIn(row.line, row.field(index), row.field(index).text.replace(',', '.'), { what, range, whole });
}

export function monthAt(row: Row, index: number): Month {
  const { text } = row.field(index);
  const match = /^(\d{4})[/-](0?[1-9]|1[0-2])$/.exec(text);
  if (match) return monthOf(Number(match[1]), Number(match[2]));
  return refuse(row.line, row.field(index), `${quoted(text)} is not a month. Write it as in 2025/01.`);
}

/** Two months, of which the first is field `index`. */
export function periodAt(row: Row, index: number): Period {
  return checkedPeriod(row.line, row.field(index + 1), { from: monthAt(row, index), to: monthAt(row, index + 1) });
}

export interface CsvIndex {
  /** Whether the deck has an index. */
  readonly exists: boolean;
  /** The files of the lines whose keyword matches, each once. */
  readonly files: (keyword: RegExp) => DeckFile[];
  /** Notes the files that nothing has asked for. */
  readonly noteUnread: () => void;
}

export function openCsvIndex(deck: Deck): CsvIndex {
  const index = deck.files.find(CSV_INDEX);
  const rows = index && !isBlank(index) ? rowsOf(index) : [];
  const read = new Set<Row>();
  return {
    exists: index !== undefined,
    files: (keyword) => {
      const files = rows
        .filter((row) => keyword.test(row.keyword))
        .map((row) => {
          read.add(row);
          return fileNamedAt(deck.files, row.line, row.field(2).columns, row.field(2).text);
        });
      return [...new Map(files.map((file) => [file.name, file])).values()];
    },
    noteUnread: () => {
      for (const row of rows.filter((each) => !read.has(each)))
        deck.ignoreIn(CSV_INDEX)('these files are not read', (row.field(2).text || row.keyword).toLowerCase());
    },
  };
}
