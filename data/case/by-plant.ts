/** Values for each plant or submarket: under its name or code in the case file, or in a column that is headed so. */
import { InputError } from '../../model/input-error.js';
import { folded, suggest } from '../../model/suggest.js';
import { indexByReference, type Named } from '../../model/system/names.js';
import type { Line } from '../tables/grid.js';
import { isMonthHeading, isYearHeading } from '../tables/monthly.js';
import { isRemarksHeading, numberAt, refuseCell, type Header, type Table } from '../tables/table.js';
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

/** As planners abbreviate the submarkets of Brazil's decks. */
const SHORT_NAMES: Partial<Record<string, string>> = {
  se: 'sudeste',
  'se/co': 'sudeste',
  seco: 'sudeste',
  'sudeste/centro-oeste': 'sudeste',
  s: 'sul',
  ne: 'nordeste',
  n: 'norte',
};

/** For each entity, its column if it has one. Every column must be an entity's, but for `others`, remarks and dates. */
export function columnsOf(
  table: Header & Partial<Pick<Table, 'remarks'>>,
  noun: string,
  entities: readonly Named[],
  others: readonly number[] = [],
): (number | undefined)[] {
  const indexOf = indexByReference(noun, entities);
  const columns = entities.map((): number | undefined => undefined);
  for (const column of table.columns.filter((each) => !others.includes(each))) {
    const heading = table.header[column];
    const refuse = (cause: string) => refuseCell(table, table.headerLine, column, cause);
    const withoutUnit = heading.replace(/\s*[([][^()[\]]*[)\]]$/, '');
    const found = [heading, withoutUnit, SHORT_NAMES[folded(withoutUnit)] ?? heading].map((name) => {
      try {
        return indexOf(name);
      } catch (error) {
        if (error instanceof InputError) return error;
        throw error;
      }
    });
    const index = found.find((each) => typeof each === 'number');
    const isAside = [isRemarksHeading, isMonthHeading, isYearHeading].some((test) => test(heading));
    if (index === undefined) {
      if (!isAside && !table.remarks?.includes(column)) refuse((found[0] as InputError).message);
    } else if (columns[index] === undefined) columns[index] = column;
    else refuse(`${entities[index].name} has a column already. Keep one.`);
  }
  return columns;
}

/** The column of each plant, all of which must have one. */
export function plantColumns(
  table: Parameters<typeof columnsOf>[0],
  plants: readonly Named[],
  others: readonly number[] = [],
): number[] {
  const found = columnsOf(table, 'hydro plant', plants, others);
  return found.map((column, plant) => {
    if (column !== undefined) return column;
    const { name } = plants[plant];
    const headings = table.columns.filter((each) => !found.includes(each)).map((each) => table.header[each]);
    const near = suggest(name, headings);
    const cause = `${name} has no column. ${near ? `Is "${near}" meant for it?` : 'Add one, of zeros if it has no inflow.'}`;
    throw new InputError(`${table.fileName} line ${table.headerLine}: ${cause}`);
  });
}

/** A row's numbers, where a gap is not allowed. */
export function numbersAt(table: Table, row: Line, columns: readonly number[]): number[] {
  return columns.map(
    (column) =>
      numberAt(table, row, column) ??
      refuseCell(table, row.line, column, `The cell under "${table.header[column]}" is empty. Give it a number.`),
  );
}
