import { formatMonth } from '../../model/system/calendar.js';
import type { System } from '../../model/system/system.js';
import { columnNamed, monthlyRows, parseTable, refuseCell, refuseRow, type Row } from './csv-table.js';
import { numbersAt, plantColumns } from './plant-columns.js';

export interface Scenario {
  readonly name: string;
  /** Incremental inflows, `[t][plant]`. */
  readonly plantM3s: number[][];
}

/** Reads a CSV file with the columns scenario, month and one for each plant. Scenarios may differ in length. */
export function readScenarios(
  fileName: string,
  bytes: Uint8Array,
  system: Pick<System, 'firstMonth' | 'hydros'>,
): Scenario[] {
  const table = parseTable(fileName, bytes);
  const nameColumn = columnNamed(table, 'scenario');
  const columns = plantColumns(table, system.hydros, [nameColumn]);
  const rowsByName = new Map<string, Row[]>();
  for (const row of table.rows) {
    const name = row.cells[nameColumn] || refuseCell(table, row.line, nameColumn, 'Name the scenario in every row.');
    if (!rowsByName.get(name)?.push(row)) rowsByName.set(name, [row]);
  }
  return [...rowsByName].map(([name, own]) => {
    const rows = monthlyRows(table, own);
    if (rows[0].month !== system.firstMonth)
      refuseRow(table, rows[0], `Scenario ${name} starts here. Start it in ${formatMonth(system.firstMonth)}.`);
    return { name, plantM3s: rows.map((row) => numbersAt(table, row, columns)) };
  });
}
