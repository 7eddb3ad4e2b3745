/** indices.csv names the files of newer releases, whose fields are separated by semicolons or, failing any, by tabs. */
import { parse } from 'csv-parse/sync';
import { fileNamedAt, type Deck } from './arquivos.js';
import { quoted, refuse, type Columns, type Line } from './fields.js';
import type { DeckFile } from './files.js';
import { linesOf, refuseTruncated } from './lines.js';

const INDEX = 'indices.csv';
const ELECTRIC_LIMITS = 'RESTRICAO-ELETRICA-ESPECIAL';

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
      const field = (index: number) => {
        const text = cells.at(index)?.trim() ?? '';
        const from = line.text
          .split(delimiter)
          .slice(0, index)
          .reduce((length, cell) => length + cell.length + 1, 0);
        const start = text === '' ? from : Math.max(from, line.text.indexOf(text, from));
        return { text, columns: [start + 1, start + Math.max(1, text.length)] as const };
      };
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
  try {
    return parse(line.text, { delimiter, trim: true, relax_quotes: true })[0];
  } catch {
    return refuse(line, undefined, 'a quotation mark is out of place. Remove it, or close it.');
  }
}

/** The file of special electric limits, if dger.dat asks for it. The other files that the index names are noted. */
export function specialLimitsFile(deck: Deck): DeckFile | undefined {
  const wanted = deck.settings.specialElectricLimits;
  const index = wanted ? deck.named(INDEX) : deck.files.find(INDEX);
  if (!index || (!wanted && isBlank(index))) return undefined;
  const rows = rowsOf(index);
  const row = wanted ? rows.find(({ keyword }) => keyword === ELECTRIC_LIMITS) : undefined;
  for (const other of rows)
    if (other !== row)
      deck.ignoreIn(index.name)('these files are not read', (other.field(2).text || other.keyword).toLowerCase());
  if (!wanted) return undefined;
  if (!row) return refuseTruncated(linesOf(index), `a ${ELECTRIC_LIMITS} line, which dger.dat asks for`);
  return fileNamedAt(deck.files, row.line, row.field(2).columns, row.field(2).text);
}
