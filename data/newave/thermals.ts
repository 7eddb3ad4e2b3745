/** Thermal plants with their costs (clast.dat) and commitments (adterm.dat). After the study they stay as in its last December. */
import { at, yearOf } from '../../model/system/calendar.js';
import type { ThermalPlant } from '../../model/system/system.js';
import { ignoreOf, type Deck } from './arquivos.js';
import { OTHER_MONTHS, OTHER_PLANTS } from './conventions.js';
import { byCode, covers, decimal, integer, period, readRecord, refuse, repeated, text } from './fields.js';
import { frozen, overlaps, series, type ByMonth } from './horizon.js';
import type { Network } from './network.js';
import {
  CONFT,
  readBaseRatings,
  readOutages,
  readRatingChanges,
  readThermalEntries,
  type Ratings,
  type ThermalEntries,
  type ThermalEntry,
} from './thermal-ratings.js';

/** Decks round their MW, which can leave a minimum this far above the maximum. */
const ROUNDING_MW = 0.1;

/** In the maintenance years, scheduled outages take the place of term.dat's planned outage rate. */
export function readRatings(deck: Deck, entries: ThermalEntries): (entry: ThermalEntry) => ByMonth<Ratings> {
  const baseOf = readBaseRatings(deck, entries);
  const changesAt = readRatingChanges(deck, entries);
  const outageMwAt = readOutages(deck, entries);
  return (entry) => {
    const baseAt = baseOf(entry);
    return (month) => {
      const outageMw = outageMwAt(entry.code, month);
      const ratings = {
        ...baseAt(month),
        ...(outageMw !== undefined && { IPTER: 0 }),
        ...changesAt(entry.code, month),
      };
      if (outageMw && ratings.POTEF > 0)
        ratings.IPTER = Math.min(100, ratings.IPTER + (100 * outageMw) / ratings.POTEF);
      return ratings;
    };
  };
}

const availableMw = ({ POTEF, FCMAX, TEIFT, IPTER }: Ratings) =>
  POTEF * (FCMAX / 100) * (1 - TEIFT / 100) * (1 - IPTER / 100);

export function readThermals(deck: Deck, { nodes, blocks }: Network): ThermalPlant[] {
  const { horizon, settings } = deck;
  const entries = readThermalEntries(deck, nodes);
  const ratingsOf = readRatings(deck, entries);
  const costsOf = readCosts(deck, entries);
  const commitmentsOf = readCommitments(deck, entries, blocks);
  if (deck.has('gtminpat')) {
    deck.read('gtminpat', (cursor, ignore) => {
      if ([...cursor.section('terminatorOrEnd')].some(({ text }) => /\.\d/.test(text)))
        ignore('minimum thermal generation by block is not modelled: it is the same in all blocks');
      cursor.skipRest();
    });
  }

  return [...entries.values()].map((entry) => {
    const { code, submarket } = entry;
    const [ratingsAt, costAt] = [ratingsOf(entry), costsOf(entry)];
    const monthly = (valueAt: ByMonth) => series(horizon, (month) => valueAt(frozen(horizon, month)));
    const maxMw = monthly((month) => availableMw(ratingsAt(month)));
    const minMw = monthly((month) => {
      const [askedMw, limitMw] = [ratingsAt(month).GTMIN, at(maxMw, month - horizon.from)];
      if (askedMw > limitMw + ROUNDING_MW)
        ignoreOf(deck, 'term')('minimums above what is available are cut to it', code);
      return Math.min(askedMw, limitMw);
    });
    const fitted = (mw: number, t: number) => {
      const possibleMw = Math.min(Math.max(mw, at(minMw, t)), at(maxMw, t));
      if (Math.abs(possibleMw - mw) > ROUNDING_MW)
        ignoreOf(deck, 'adterm')("commitments outside a plant's limits are moved to the nearest limit", code);
      return possibleMw;
    };
    const committedMw = commitmentsOf(code)?.map((row, t) =>
      settings.fitsCommitments ? row.map((mw) => fitted(mw, t)) : row,
    );
    const name = entry.name || `Thermal ${code}`;
    return { code, name, submarket, minMw, maxMw, costPerMwh: monthly(costAt), ...(committedMw && { committedMw }) };
  });
}

// clast.dat: the cost of each class of thermal plants, by year and for given periods.

const CLASS = integer([2, 5], 'cost class');
const CHANGE = { code: CLASS, cost: decimal([9, 15], 'cost'), period: period(18, 27) };

/** R$/MWh in the study's months. */
export function readCosts(deck: Deck, entries: ThermalEntries): (entry: ThermalEntry) => ByMonth {
  const { horizon } = deck;
  const firstYear = yearOf(horizon.from);
  const costs = repeated(yearOf(horizon.to) - firstYear + 1, [31, 37], 8, (at) => decimal(at, 'cost of a study year'));
  const inUse = new Set([...entries.values()].map(({ costClass }) => costClass));
  return deck.read('clast', (cursor, ignore) => {
    cursor.header(2);
    const classes = byCode(cursor.records({ code: CLASS, costs }), CLASS);
    if (cursor.peek()) cursor.header(2);
    const changes = cursor.records(CHANGE, 'terminatorOrEnd');
    for (const { code } of [...classes.values(), ...changes])
      if (!inUse.has(code)) ignore('classes that no plant of the study has are not used', code);
    for (const { code, period } of changes) if (!overlaps(period, horizon)) ignore(OTHER_MONTHS, code);

    return ({ costClass, line }) => {
      const yearly =
        classes.get(costClass) ??
        refuse(line, CONFT.costClass, `cost class ${costClass} is not in clast.dat. Use a class that is listed there.`);
      const own = changes.filter(({ code }) => code === costClass);
      return (month) =>
        own.findLast(({ period }) => covers(period, month))?.cost ?? yearly.costs[yearOf(month) - firstYear];
    };
  });
}

// adterm.dat: plants dispatched months ahead, and what they are already committed to.

const PLANT = { code: integer([2, 5], 'plant code'), lead: integer([22, 22], 'lead time', [1, 9]) };

/** By plant, MW for each month of its lead time and each block. */
export function readCommitments(
  deck: Deck,
  entries: ThermalEntries,
  blocks: number,
): (code: number) => number[][] | undefined {
  if (!deck.settings.dispatchAhead) return () => undefined;
  const power = repeated(blocks, [25, 34], 12, (at) => decimal(at, 'committed power'));
  const plants = deck.read('adterm', (cursor, ignore) => {
    cursor.header(2);
    const records = Array.from(cursor.section(), (line) => {
      const { code, lead } = readRecord(line, PLANT);
      if (!entries.has(code)) ignore(OTHER_PLANTS, code);
      const committedMw = Array.from({ length: lead }, (_, month) => {
        const row = cursor.next(`the commitments of plant ${code}`);
        if (text(PLANT.code.columns).read(row) === '') return power.read(row);
        return refuse(row, PLANT.code, `plant ${code} has ${month} month(s) of commitments. Give it ${lead} rows.`);
      });
      return { code, line, committedMw };
    });
    return byCode(records, PLANT.code);
  });
  return (code) => plants.get(code)?.committedMw;
}
