/** Tables with a column of flows for each plant, headed by its name or code. */
import { InputError } from '../../model/input-error.js';
import { indexByReference, type Named } from '../../model/system/names.js';
import { numberAt, refuseCell, type Row, type Table } from './csv-table.js';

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
