export type ColumnType = 'int' | 'double' | 'string' | 'date' | 'boolean';

export interface Column {
  name: string;
  /** An int has 32 bits. A date is an instant, written in UTC. */
  type: ColumnType;
}

export type Cell = number | string | Date | boolean | null;

/** A table on its way out. Its rows are read once, in order, so a generator can supply more than fit in memory. */
export interface Table {
  columns: readonly Column[];
  rows: Iterable<readonly Cell[]>;
}

const FITS: Record<ColumnType, (cell: Cell) => boolean> = {
  int: (cell) => typeof cell === 'number' && (cell | 0) === cell,
  double: (cell) => typeof cell === 'number',
  string: (cell) => typeof cell === 'string',
  date: (cell) => cell instanceof Date && !Number.isNaN(cell.getTime()),
  boolean: (cell) => typeof cell === 'boolean',
};

/** The rows, stopping with an error at the first that a file format would round, shift or garble. */
export function* checkedRows({ columns, rows }: Table): Generator<readonly Cell[]> {
  if (columns.length === 0 || new Set(columns.map(({ name }) => name)).size < columns.length) {
    throw new Error(`A table needs columns with distinct names, not [${columns.map(({ name }) => name).join(', ')}].`);
  }
  const fits = columns.map(({ type }) => FITS[type]);
  let count = 0;
  for (const row of rows) {
    count++;
    if (row.length !== columns.length) {
      throw new Error(`Row ${count} has ${row.length} cells for ${columns.length} columns.`);
    }
    for (let c = 0; c < row.length; c++) {
      if (row[c] === null || fits[c](row[c])) continue;
      throw new Error(`Row ${count}, column ${columns[c].name}: ${String(row[c])} is not of type ${columns[c].type}.`);
    }
    yield row;
  }
}
