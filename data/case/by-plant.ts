/** Values for each hydro plant: under its name or code in the case file, or in a column that is headed so. */
import { InputError } from '../../model/input-error.js';
import { indexByReference, type Named } from '../../model/system/names.js';
import { numberAt, refuseCell, type Row, type Table } from './csv-table.js';
import { refuse, within } from './mistake.js';

/** Values keyed by plant name or code, in the order of the plants. Without `absent`, every plant must have one. */
export function readByPlant<Entry, T extends number | object>(
  entries: Record<string, Entry>,
  plants: readonly Named[],
  read: (entry: Entry) => T,
  absent?: T,
): T[] {
  const indexOf = indexByReference('hydro plant', plants);
  const values = new Map<number, T>();
  for (const [reference, entry] of Object.entries(entries)) {
    within(reference, () => {
      const plant = indexOf(reference);
      if (values.has(plant)) refuse([], `${plants[plant].name} is listed already. Keep one.`);
      values.set(plant, read(entry));
    });
  }
  return plants.map(
    ({ name }, plant) => values.get(plant) ?? absent ?? refuse([], `${name} is missing. Give every plant its inflow.`),
  );
}

/** The column of each plant. Every column but `otherColumns` must be a plant's. */
export function plantColumns(table: Table, plants: readonly Named[], otherColumns: readonly number[] = []): number[] {
  const indexOf = indexByReference('hydro plant', plants);
  const columns = plants.map(() => -1);
  for (const column of table.columns.filter((column) => !otherColumns.includes(column))) {
    try {
      const plant = indexOf(table.header[column]);
      if (columns[plant] >= 0) throw new InputError(`${plants[plant].name} has a column already. Keep one.`);
      columns[plant] = column;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refuseCell(table, table.headerLine, column, error.message);
    }
  }
  const missing = plants.find((_, plant) => columns[plant] < 0);
  if (!missing) return columns;
  throw new InputError(
    `${table.fileName} line ${table.headerLine}: ${missing.name} has no column. Add one, of zeros if it has no inflow.`,
  );
}

/** A row's numbers, where a gap is not allowed. */
export function numbersAt(table: Table, row: Row, columns: readonly number[]): number[] {
  return columns.map(
    (column) =>
      numberAt(table, row, column) ??
      refuseCell(table, row.line, column, `The cell under "${table.header[column]}" is empty. Give it a number.`),
  );
}
