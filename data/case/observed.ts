/** What really happened, from a user's tables: the inflows that a backtest dispatches, and the prices that it is shown beside. */
import { InputError } from '../../model/input-error.js';
import { mean } from '../../model/statistics/moments.js';
import { sum } from '../../model/sum.js';
import { formatMonth, type Month } from '../../model/system/calendar.js';
import { cascadeOf } from '../../model/system/cascade.js';
import type { Named } from '../../model/system/names.js';
import type { System } from '../../model/system/system.js';
import { parseMonthly, refuseRow } from '../tables/monthly.js';
import { numberAt, type TableFile } from '../tables/table.js';
import { columnsOf, numbersAt } from './by-plant.js';

/** Each once, as the latest system has it. */
export function allOf<T extends Named>(systems: readonly System[], list: (system: System) => readonly T[]): T[] {
  return [...new Map(systems.flatMap(list).map((each) => [each.code, each])).values()];
}

const lastMonthOf = (systems: readonly System[]) => systems[systems.length - 1].firstMonth;

/** By first month of a system that the table has a row for: incremental inflows, by plant of that system. */
export function readObservedInflows(
  file: TableFile,
  systems: readonly System[],
  isNatural: boolean,
): Map<Month, number[]> {
  const table = parseMonthly(file, { latestStart: lastMonthOf(systems) });
  const plants = allOf(systems, ({ hydros }) => hydros);
  const columns = columnsOf(table, 'hydro plant', plants);
  const months = systems.flatMap(({ firstMonth, hydros }) => {
    const [row, repeat] = [0, 1].map((i) => table.rows.filter(({ month }) => month === firstMonth).at(i));
    if (!row) return [];
    if (repeat) refuseRow(table, repeat, `Line ${row.line} has this month too. Keep one.`);
    const own = hydros.map(
      ({ code, name }) =>
        columns[plants.findIndex((plant) => plant.code === code)] ??
        refuseRow(table, row, `${name} is in this month's deck, and has no column. Add one.`),
    );
    const [flowsM3s, { upstream }] = [numbersAt(table, row, own), cascadeOf(hydros)];
    const incremental = (flow: number, plant: number) => flow - sum(upstream[plant].map((above) => flowsM3s[above]));
    return [[firstMonth, isNatural ? flowsM3s.map(incremental) : flowsM3s] as const];
  });
  if (months.length > 0) return new Map(months);
  const span = `${formatMonth(systems[0].firstMonth)} to ${formatMonth(lastMonthOf(systems))}`;
  throw new InputError(`${table.fileName} has no row for any month from ${span}. Add them, or leave the file out.`);
}

/** R$/MWh, by month as in "2025-01" and then by submarket's code. */
export type RealPrices = Partial<Record<string, Partial<Record<number, number>>>>;

/** A month with several rows, such as weeks or days, gets their plain mean. */
export function readPrices(file: TableFile, systems: readonly System[]): RealPrices {
  const table = parseMonthly(file, { latestStart: lastMonthOf(systems), allowsRepeats: true });
  const submarkets = allOf(systems, (system) => system.submarkets);
  const columns = columnsOf(table, 'submarket', submarkets);
  if (columns.every((column) => column === undefined))
    throw new InputError(
      `${table.fileName} line ${table.headerLine}: no column is a submarket's. Head each with its name.`,
    );
  const rowsByMonth = new Map<string, (typeof table.rows)[number][]>();
  for (const row of table.rows) {
    if (!rowsByMonth.get(formatMonth(row.month))?.push(row)) rowsByMonth.set(formatMonth(row.month), [row]);
  }
  if (!systems.some(({ firstMonth }) => rowsByMonth.has(formatMonth(firstMonth))))
    throw new InputError(`${table.fileName} has no price for any of the decks' months. Check its dates.`);
  const byMonth = [...rowsByMonth].map(([month, rows]) => {
    const prices = columns.flatMap((column, i) => {
      const given = column === undefined ? [] : rows.flatMap((row) => numberAt(table, row, column) ?? []);
      return given.length > 0 ? [[submarkets[i].code, mean(given)] as const] : [];
    });
    return [month, Object.fromEntries(prices)] as const;
  });
  return Object.fromEntries(byMonth);
}
