/** A table with a row for each thing, such as a plant or a rule, and a column for each of its fields. */
import { wayOut } from '../../model/suggest.js';
import type { Line } from './grid.js';
import {
  findHeader,
  isRemarksHeading,
  readRows,
  refuseCell,
  tableOf,
  wordsOf,
  type Table,
  type TableFile,
} from './table.js';

const MAX_LISTED = 5000;

/** Without spaces, so that "Max MW" and "maxMw" meet. */
const keyOf = (heading: string) => wordsOf(heading).replaceAll(' ', '');

/** By field: the other headings that it goes by, the Portuguese ones after a slash. */
export type Fields<Field extends string> = Readonly<Record<Field, string>>;

/** `leading` is the field that every such table has, and `text` are those that hold no quantity. */
export function parseList<Field extends string>(
  file: TableFile,
  fields: Fields<Field>,
  { leading, text }: { leading: NoInfer<Field>; text: readonly NoInfer<Field>[] },
): { table: Table; columnOf: Partial<Record<Field, number>> } {
  const known = new Map<string, { field: Field; language: 'en' | 'pt' }>();
  for (const field of Object.keys(fields) as Field[]) {
    const [english, portuguese = ''] = fields[field].split('/');
    for (const heading of portuguese.split(',')) known.set(keyOf(heading), { field, language: 'pt' });
    for (const heading of [field, ...english.split(',')]) known.set(keyOf(heading), { field, language: 'en' });
  }
  known.delete('');
  const fieldsIn = ({ cells }: Line) => cells.flatMap((cell) => known.get(keyOf(cell))?.field ?? []);
  const headerWith = (least: number) => (top: readonly Line[]) =>
    top.find((line) => fieldsIn(line).includes(leading) && fieldsIn(line).length >= least && line.cells.length > 1);
  const found = findHeader(file, [headerWith(2), headerWith(1)], leading);

  const rows: Line[] = [];
  let headings: readonly string[] = [];
  readRows(found, (cells) => {
    headings = cells;
    const first = cells.findIndex((cell) => known.get(keyOf(cell))?.field === leading);
    return (row) => {
      const isNote = /^(total$|fonte:|source:)/i.test(row.cells[first]);
      if (rows.length >= MAX_LISTED)
        refuseCell(found.grid, row.line, 0, `The list has over ${MAX_LISTED} rows. Cut it.`);
      return !isNote && rows.push(row) > 0;
    };
  });
  const columns = [...headings.keys()].filter((column) => headings[column] !== '');
  const header = { fileName: found.grid.fileName, headerLine: found.head.line, header: headings, columns };
  const meant = headings.map((heading) => known.get(keyOf(heading)));
  const languages = new Set(meant.flatMap((each) => each?.language ?? []));
  const names = columns.filter((column) => text.some((field) => field === meant[column]?.field));
  const table = tableOf(found, header, rows, { language: languages.size === 1 ? [...languages][0] : undefined, names });

  const columnOf: Partial<Record<Field, number>> = {};
  for (const column of columns) {
    const refuse = (cause: string) => refuseCell(table, table.headerLine, column, cause);
    const field = meant[column]?.field;
    if (field && columnOf[field] !== undefined) refuse(`Two columns give ${field}. Keep one.`);
    if (field) columnOf[field] = column;
    else if (!isRemarksHeading(headings[column])) {
      const way = wayOut(headings[column], Object.keys(fields));
      refuse(`There is no such column as "${headings[column]}". ${way} A column headed "notes" is passed over.`);
    }
  }
  return { table, columnOf };
}
