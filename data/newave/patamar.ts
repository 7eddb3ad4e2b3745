/** patamar.dat: load blocks, and the factors that spread monthly means over them. */
import { sum } from '../../model/sum.js';
import type { MonthlyByBlock } from '../../model/system/calendar.js';
import type { Deck } from './arquivos.js';
import { integer, refuse, type Line } from './fields.js';
import { series, type ByMonth } from './horizon.js';
import { nodeField, pairKey, type Sistema } from './sistema.js';
import { readBlockTable, readCells, type TableContext, type YearTable } from './year-table.js';

const BLOCK_COUNT = integer([2, 3], 'number of load blocks', [1, 9]);
const SOURCE = integer([6, 8], 'source', [0, 999]);
const DURATION: YearTable = { what: 'block duration', year: [1, 4], january: [7, 12], step: 8, range: [0.0001, 1] };
const FACTOR: YearTable = { what: 'block factor', year: [4, 7], january: [9, 14], step: 7, range: [0, 1000] };

/** What durations of four decimals may miss a whole month by. */
const ROUNDING = 0.002;

type Factors = ByMonth<readonly number[]>;

export interface Blocks {
  readonly count: number;
  /** Fractions of the month. */
  readonly durations: MonthlyByBlock;
  readonly load: (submarket: number) => Factors;
  readonly interchange: (from: number, to: number) => Factors;
  readonly nonSimulated: (submarket: number, source: number) => Factors;
}

export function readBlocks(deck: Deck, sistema: Sistema): Blocks {
  const [first, second] = [nodeField([2, 4], sistema.nodes), nodeField([6, 8], sistema.nodes)];
  return deck.read('patamar', (cursor, ignore) => {
    const context = { cursor, horizon: deck.horizon, ignore };
    cursor.header(2);
    const count = BLOCK_COUNT.read(cursor.next('the number of load blocks'));
    const ones = Array.from({ length: count }, () => 1);
    // A single block needs no tables, and every section after the load factors may be absent.
    const endsHere = count === 1 && !cursor.peek();
    const durations = endsHere ? [ones] : readDurations(context, count);

    const factors = (headers: number, needed: boolean, keys: readonly string[], keyOf: (line: Line) => string) => {
      const tables = new Map<string, Factors>();
      if (needed || cursor.peek()) cursor.header(headers);
      for (const line of cursor.section(needed ? 'terminator' : 'terminatorOrEnd')) {
        const key = keyOf(line);
        if (tables.has(key)) refuse(line, { columns: [2, 8] }, `${key} already has a table of factors. Keep one.`);
        if (!keys.includes(key)) ignore('factors for what sistema.dat does not list are not used', key);
        tables.set(key, readBlockTable(context, FACTOR, count));
      }
      return (key: string) => tables.get(key) ?? (() => ones);
    };
    const links = sistema.interchanges.map(({ from, to }) => pairKey(from, to));
    const sources = sistema.nonSimulated.map(({ submarket, source }) => pairKey(submarket, source));
    const load = factors(4, count > 1, [...sistema.demandMw.keys()].map(String), (line) => String(first.read(line)));
    const interchange = factors(5, false, links, (line) => pairKey(first.read(line), second.read(line)));
    const nonSimulated = factors(4, false, sources, (line) => pairKey(first.read(line), SOURCE.read(line)));
    return {
      count,
      durations,
      load: (submarket) => load(String(submarket)),
      interchange: (from, to) => interchange(pairKey(from, to)),
      nonSimulated: (submarket, source) => nonSimulated(pairKey(submarket, source)),
    };
  });
}

function readDurations(context: TableContext, count: number): MonthlyByBlock {
  context.cursor.header(3);
  const cellsAt = readCells(context, DURATION, count);
  return series(context.horizon, (month) => {
    const cells = cellsAt(month);
    const total = sum(cells.map(({ value }) => value));
    if (Math.abs(total - 1) > ROUNDING)
      refuse(
        cells[0].line,
        cells[0],
        `the durations of this month add up to ${total.toFixed(4)}. Make them add up to 1.`,
      );
    return cells.map(({ value }) => (Math.abs(total - 1) < 1e-12 ? value : value / total));
  });
}
