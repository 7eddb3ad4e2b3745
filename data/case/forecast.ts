/** A forecast for the first months of a simulation: a CSV file with a month column, and one for each plant or submarket. */
import { longTermMeanMw, type Forecast } from '../../model/inflows/forecast.js';
import type { InflowStudy } from '../../model/inflows/model.js';
import { InputError } from '../../model/input-error.js';
import { folded } from '../../model/suggest.js';
import { formatMonth } from '../../model/system/calendar.js';
import { indexByReference, type Named } from '../../model/system/names.js';
import type { System } from '../../model/system/system.js';
import type { ForecastKind } from '../settings/schema.js';
import { monthlyRows, numberAt, parseTable, refuseCell, refuseRow, type Row, type Table } from './csv-table.js';

/** No submarket has been this dry, so a file with nothing above it holds fractions. */
const LEAST_PLAUSIBLE_PERCENT = 5;

function kindOf({ header, columns }: Table, { submarkets, hydros }: System): ForecastKind {
  const heads = (entities: readonly Named[]) =>
    columns.some((column) => entities.some(({ name }) => folded(name) === folded(header[column])));
  return heads(submarkets) && !heads(hydros) ? 'percent' : 'incremental';
}

/** For each entity, its column if it has one. */
function columnsOf(table: Table, noun: string, entities: readonly Named[]): (number | undefined)[] {
  const indexOf = indexByReference(noun, entities);
  const columns = entities.map((): number | undefined => undefined);
  for (const column of table.columns) {
    const refuse = (cause: string) => refuseCell(table, table.headerLine, column, cause);
    let index;
    try {
      index = indexOf(table.header[column]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return refuse(error.message);
    }
    if (columns[index] !== undefined) refuse(`${entities[index].name} has two columns. Keep one.`);
    columns[index] = column;
  }
  return columns;
}

const withoutPercentSigns = (row: Row): Row => ({ ...row, cells: row.cells.map((cell) => cell.replace(/\s*%$/, '')) });

/** Without `asked`, a file whose headings are names of submarkets holds percentages, and any other incremental flows. */
export function readForecast(
  fileName: string,
  bytes: Uint8Array,
  { system, inflows }: InflowStudy,
  asked?: ForecastKind,
): Forecast {
  const table = parseTable(fileName, bytes);
  const kind = asked ?? kindOf(table, system);
  const isPercent = kind === 'percent';
  const columns = isPercent
    ? columnsOf(table, 'submarket', system.submarkets)
    : columnsOf(table, 'hydro plant', system.hydros);
  const rows = monthlyRows(table).map((row) => (isPercent ? withoutPercentSigns(row) : row));
  const firstT = inflows.firstMonthM3s ? 1 : 0;
  if (rows[0].month !== system.firstMonth + firstT) {
    const why = firstT > 0 ? ", since the case gives its first month's inflows" : '';
    refuseRow(
      table,
      rows[0],
      `The forecast starts here. Start it in ${formatMonth(system.firstMonth + firstT)}${why}.`,
    );
  }
  const { history } = inflows;
  if (isPercent && !history)
    throw new InputError(`${fileName}: the case has no inflow history, and so no long-term mean. Give flows by plant.`);

  let highest = -Infinity;
  const values = rows.map((row, i) => {
    const meanMw = isPercent && history ? longTermMeanMw(system, history, firstT + i) : undefined;
    return columns.map((column, index) => {
      const value = column === undefined ? null : numberAt(table, row, column);
      if (column === undefined || value === null) return null;
      const refuse = (cause: string) => refuseCell(table, row.line, column, cause);
      highest = Math.max(highest, value);
      if (value < 0 && kind !== 'incremental') refuse(`${value} is negative, which only an incremental flow can be.`);
      if (!meanMw) return value;
      if (meanMw[index] <= 0) refuse(`${system.submarkets[index].name} has no inflow energy. Leave its cells empty.`);
      return (meanMw[index] * value) / 100;
    });
  });
  if (highest === -Infinity) throw new InputError(`${fileName} forecasts nothing. Fill at least one cell.`);
  if (isPercent && highest > 0 && highest < LEAST_PLAUSIBLE_PERCENT)
    throw new InputError(`${fileName}: no percentage is above ${highest}. Write 80, not 0.8, for 80% of the mean.`);
  return { of: isPercent ? 'energy' : kind, values: firstT > 0 ? [columns.map(() => null), ...values] : values };
}
