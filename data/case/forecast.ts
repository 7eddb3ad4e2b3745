/** A forecast for the first months of a simulation: a table with a month column, and one for each plant or submarket. */
import { longTermMeanMw, type Forecast } from '../../model/inflows/forecast.js';
import type { InflowStudy } from '../../model/inflows/model.js';
import { InputError } from '../../model/input-error.js';
import { formatMonth } from '../../model/system/calendar.js';
import type { Named } from '../../model/system/names.js';
import type { System } from '../../model/system/system.js';
import type { ForecastKind } from '../settings/schema.js';
import { monthlyRows, parseMonthly, refuseRow } from '../tables/monthly.js';
import { numberAt, refuseCell, wordsOf, type Table, type TableFile } from '../tables/table.js';
import { columnsOf } from './by-plant.js';

/** No submarket has been this dry, so a file with nothing above it holds fractions. */
const LEAST_PLAUSIBLE_PERCENT = 5;

function kindOf({ header, columns }: Table, { submarkets, hydros }: System): ForecastKind {
  const heads = (entities: readonly Named[]) =>
    columns.some((column) => entities.some(({ name }) => wordsOf(name) === wordsOf(header[column])));
  return heads(submarkets) && !heads(hydros) ? 'percent' : 'incremental';
}

/** Without `asked`, a file whose headings are names of submarkets holds percentages, and any other incremental flows. */
export function readForecast(file: TableFile, { system, inflows }: InflowStudy, asked?: ForecastKind): Forecast {
  const table = parseMonthly(file, { latestStart: system.firstMonth + 12 });
  const { fileName } = table;
  const kind = asked ?? kindOf(table, system);
  const isPercent = kind === 'percent';
  const columns = isPercent
    ? columnsOf(table, 'submarket', system.submarkets)
    : columnsOf(table, 'hydro plant', system.hydros);
  const rows = monthlyRows(table);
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
      const value = column === undefined ? null : numberAt(table, row, column, { asPercent: isPercent });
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
