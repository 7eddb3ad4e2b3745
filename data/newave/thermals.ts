/** Thermal plants month by month. After the study they stay as in its last December. */
import { at } from '../../model/system/calendar.js';
import type { ThermalPlant } from '../../model/system/system.js';
import { readCommitments } from './adterm.js';
import { ignoreOf, type Deck } from './arquivos.js';
import { readCosts } from './clast.js';
import { readThermalEntries, type ThermalEntries, type ThermalEntry } from './conft.js';
import { readRatingChanges } from './expt.js';
import { frozen, series, type ByMonth } from './horizon.js';
import { readOutages } from './manutt.js';
import type { Network } from './network.js';
import { readBaseRatings, type Ratings } from './term.js';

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
