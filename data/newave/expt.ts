/** expt.dat: thermal ratings that differ for a period. */
import type { Month } from '../../model/system/calendar.js';
import { OTHER_MONTHS, OTHER_PLANTS, type Deck } from './arquivos.js';
import { byPlant, type ThermalEntries } from './conft.js';
import { covers, decimal, integer, keyword, PERCENT, period } from './fields.js';
import { overlaps } from './horizon.js';
import { RATINGS, type Ratings } from './term.js';

const EXPT = {
  code: integer([1, 4], 'plant code'),
  rating: keyword([6, 10], 'kind of change', RATINGS),
  value: decimal([12, 19], 'value'),
  period: period(21, 29),
};
const PERCENTAGE = decimal(EXPT.value.columns, 'percentage', PERCENT);

/** The ratings that the file gives a plant in a month. Of two records the later wins. */
export function readRatingChanges(
  deck: Deck,
  entries: ThermalEntries,
): (code: number, month: Month) => Partial<Ratings> {
  if ([...entries.values()].every(({ status }) => status === 'EX') && !deck.has('expt')) return () => ({});
  const recordsOf = deck.read('expt', (cursor, ignore) => {
    cursor.header(2);
    const records = cursor.records(EXPT, 'terminatorOrEnd');
    for (const { code, rating, period, line } of records) {
      if (rating !== 'POTEF' && rating !== 'GTMIN') PERCENTAGE.read(line);
      if (!entries.has(code)) ignore(OTHER_PLANTS, code);
      else if (!overlaps(period, deck.horizon)) ignore(OTHER_MONTHS, code);
    }
    return byPlant(entries, records);
  });
  return (code, month) => {
    const inForce = recordsOf(code).filter(({ period }) => covers(period, month));
    return Object.fromEntries(inForce.map(({ rating, value }) => [rating, value]));
  };
}
