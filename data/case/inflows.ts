/** The history, the recent past and the basins. */
import type { Basin, History, InflowRecord } from '../../model/inflows/record.js';
import { formatMonth, type Month } from '../../model/system/calendar.js';
import { cascadeOf } from '../../model/system/cascade.js';
import type { HydroPlant, System } from '../../model/system/system.js';
import {
  isScenarioHeading,
  monthlyRows,
  parseMonthly,
  refuseRow,
  type MonthlyTable,
  type Row,
} from '../tables/monthly.js';
import { columnNamed, numberAt, refuseCell, type Header, type TableFile } from '../tables/table.js';
import { numbersAt, plantColumns, readByPlant } from './by-plant.js';
import { each, field, refuse, refuseRepeats } from './mistake.js';
import type { CaseEntries } from './schema.js';
import type { Scope } from './scope.js';
import { monthFrom } from './series.js';
import { readStated } from './stated.js';

type InflowsEntry = CaseEntries['inflows'];
type FlowsEntry = NonNullable<InflowsEntry['history']>;

const NO_RIVERS = { openings: [[{ probability: 1, flowsM3s: [] }]] };

export function readInflows(entry: InflowsEntry, plants: readonly HydroPlant[], scope: Scope): InflowRecord {
  const noStart = () => refuse('firstMonth', 'Say in which month the history starts.');
  const history = field(entry, 'history', (flows) => readFlows(flows, plants, scope, noStart));
  const stated = field(entry, 'stated', (model) => readStated(model, scope));
  if (!history && !stated && plants.length > 0) refuse([], 'Hydro plants need inflows. Give history or stated.');
  return {
    history,
    past: field(entry, 'past', (flows) => readPast(flows, plants, scope)) ?? [],
    basins: field(entry, 'basins', (basins) => readBasins(basins, scope)),
    firstMonthM3s: field(entry, 'firstMonthM3s', (flows) => readByPlant(flows, plants, (flow) => flow)),
    stated: history ? stated : (stated ?? NO_RIVERS),
  };
}

/** `defaultStart` dates flows that are listed in the case file without their first month. */
function readFlows(
  entry: FlowsEntry,
  plants: readonly HydroPlant[],
  scope: Scope,
  defaultStart: (months: number) => Month,
): History {
  if (entry.csv && (entry.flowsM3s ?? entry.firstMonth)) refuse('csv', 'Give csv alone, or flowsM3s and firstMonth.');
  const listed = field(entry, 'flowsM3s', (flows) => listedFlows(flows, plants));
  const history = listed
    ? { firstMonth: field(entry, 'firstMonth', monthFrom) ?? defaultStart(listed.length), flowsM3s: listed }
    : field(entry, 'csv', (fileName) => tabledFlows(scope.table(fileName), plants));
  if (!history) refuse([], 'Give csv or flowsM3s.');
  return entry.natural ? incremental(history, plants) : history;
}

function listedFlows(entry: Record<string, (number | null)[]>, plants: readonly HydroPlant[]) {
  const months = Object.values(entry).at(0)?.length ?? 0;
  const byPlant = readByPlant(entry, plants, (flows) =>
    flows.length === months ? flows : refuse([], `Expected ${months} months like the others, found ${flows.length}.`),
  );
  return Array.from({ length: months }, (_, month) => byPlant.map((flows) => flows[month]));
}

function tabledFlows(table: MonthlyTable, plants: readonly HydroPlant[]): History {
  const columns = plantColumns(table, plants);
  const rows = monthlyRows(table);
  const flowsM3s = rows.map((row) => columns.map((column) => numberAt(table, row, column)));
  return { firstMonth: rows[0].month, flowsM3s };
}

/** A gap at a plant is also a gap at the plant below it. */
function incremental({ firstMonth, flowsM3s }: History, plants: readonly HydroPlant[]): History {
  const { upstream } = cascadeOf(plants);
  const own = (natural: readonly (number | null)[], plant: number) => {
    const flow = upstream[plant].reduce((rest, above) => rest - (natural[above] ?? NaN), natural[plant] ?? NaN);
    return Number.isNaN(flow) ? null : flow;
  };
  return { firstMonth, flowsM3s: flowsM3s.map((natural) => natural.map((_, plant) => own(natural, plant))) };
}

/** From the month before the first, back to the start of the table or to its latest gap. */
function readPast(entry: FlowsEntry, plants: readonly HydroPlant[], scope: Scope): InflowRecord['past'] {
  const { firstMonth, flowsM3s } = readFlows(entry, plants, scope, (months) => scope.firstMonth - months);
  const isWhole = (flows?: readonly (number | null)[]): flows is number[] => flows?.includes(null) === false;
  const past = [];
  for (let row = scope.firstMonth - firstMonth - 1; ; row--) {
    const flows = flowsM3s[row];
    if (!isWhole(flows)) break;
    past.push(flows);
  }
  if (past.length > 0) return past;
  return refuse([], `Give every plant's inflow in ${formatMonth(scope.firstMonth - 1)}, the month before the first.`);
}

function readBasins(entries: NonNullable<InflowsEntry['basins']>, scope: Scope): Basin[] {
  refuseRepeats(
    entries,
    ({ name }) => String(name),
    ({ name }) => `The name "${name}" is taken. Change it.`,
  );
  const basinOf = new Map<number, string | number>();
  const basins = each(entries, (entry) => ({
    name: String(entry.name),
    plants: field(entry, 'plants', (references) =>
      each(references, (reference) => {
        const code = scope.hydro(reference);
        const other = basinOf.get(code);
        if (other !== undefined) refuse([], `${reference} is in the basin ${other} already. Keep it in one.`);
        basinOf.set(code, entry.name);
        return code;
      }),
    ),
  }));
  const left = scope.named.hydros.find(({ code }) => !basinOf.has(code));
  return left ? refuse([], `${left.name} is in no basin. Put every plant in one.`) : basins;
}

export interface Scenario {
  readonly name: string;
  /** Incremental inflows, `[t][plant]`. */
  readonly plantM3s: number[][];
}

function scenarioColumn(table: Header): number {
  return table.columns.find((column) => isScenarioHeading(table.header[column])) ?? columnNamed(table, 'scenario');
}

/** Reads a table with the columns scenario, month and one for each plant. Scenarios may differ in length. */
export function readScenarios(file: TableFile, system: Pick<System, 'firstMonth' | 'hydros'>): Scenario[] {
  // Until the rows are read, any column that is no plant's may hold remarks.
  const check = (header: Header) =>
    plantColumns({ ...header, remarks: header.columns }, system.hydros, [scenarioColumn(header)]);
  const table = parseMonthly(file, { latestStart: system.firstMonth + 12, check });
  const nameColumn = scenarioColumn(table);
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
