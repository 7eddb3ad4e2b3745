/** term.dat: each thermal plant's ratings. */
import { seasonOf, yearOf } from '../../model/system/calendar.js';
import { OTHER_PLANTS, type Deck } from './arquivos.js';
import { labelOf } from './confhd.js';
import { CONFT, type ThermalEntries, type ThermalEntry } from './conft.js';
import { byCode, decimal, integer, optional, PERCENT, refuse, repeated } from './fields.js';
import type { ByMonth } from './horizon.js';

const TERM = {
  code: integer([2, 4], 'plant code'),
  POTEF: decimal([20, 24], 'capacity'),
  FCMAX: decimal([26, 29], 'capacity factor', PERCENT),
  TEIFT: decimal([32, 37], 'forced outage rate', PERCENT),
  IPTER: decimal([39, 44], 'planned outage rate', PERCENT),
  firstYearMinMw: repeated(12, [46, 51], 7, (at) => optional(decimal(at, 'minimum generation'))),
  laterMinMw: decimal([130, 135], 'minimum generation of later years'),
};

/** By the names that expt.dat gives them: capacity and minimum generation in MW, and three percentages. */
export const RATINGS = ['POTEF', 'GTMIN', 'FCMAX', 'TEIFT', 'IPTER'] as const;
export type Ratings = Record<(typeof RATINGS)[number], number>;

/** A plant that is new or growing has only the capacity and minimum that expt.dat gives it. */
export function readBaseRatings(deck: Deck, entries: ThermalEntries): (entry: ThermalEntry) => ByMonth<Ratings> {
  const records = deck.read('term', (cursor, ignore) => {
    cursor.header(2);
    const listed = byCode(cursor.records(TERM, 'terminatorOrEnd'), TERM.code);
    for (const code of listed.keys()) if (!entries.has(code)) ignore(OTHER_PLANTS, code);
    return listed;
  });
  return (entry) => {
    const { POTEF, FCMAX, TEIFT, IPTER, firstYearMinMw, laterMinMw } =
      records.get(entry.code) ??
      refuse(entry.line, CONFT.code, `${labelOf(entry)} is not in term.dat. Add it there, or restore that file.`);
    return (month) => {
      const GTMIN = yearOf(month) === yearOf(deck.horizon.from) ? (firstYearMinMw[seasonOf(month)] ?? 0) : laterMinMw;
      return { FCMAX, TEIFT, IPTER, ...(entry.status === 'EX' ? { POTEF, GTMIN } : { POTEF: 0, GTMIN: 0 }) };
    };
  };
}
