/** manutt.dat: scheduled outages of thermal units. */
import { monthOf, seasonOf, yearOf, type Month } from '../../model/system/calendar.js';
import { OTHER_PLANTS, type Deck } from './arquivos.js';
import { byPlant, type ThermalEntries } from './conft.js';
import { CODE, decimal, integer, MONTH, refuse, YEAR } from './fields.js';

const MANUTT = {
  code: integer([18, 20], 'plant code', CODE, 'packed'),
  day: integer([41, 42], 'day', [1, 31], 'packed'),
  month: integer([43, 44], 'month', MONTH, 'packed'),
  year: integer([45, 48], 'year', YEAR, 'packed'),
  days: integer([50, 52], 'duration', [0, 999]),
  mw: decimal([56, 62], 'power'),
};

const firstDayOf = (month: Month) => Date.UTC(yearOf(month), seasonOf(month)) / 86_400_000;

/** A plant's mean MW out in a month of the maintenance years; undefined after them. */
export function readOutages(deck: Deck, entries: ThermalEntries): (code: number, month: Month) => number | undefined {
  const { horizon, settings } = deck;
  if (settings.maintenanceYears === 0) return () => undefined;
  const end = monthOf(yearOf(horizon.from) + settings.maintenanceYears, 1);
  const outagesOf = deck.read('manutt', (cursor, ignore) => {
    cursor.header(2);
    const outages = cursor.records(MANUTT, 'terminatorOrEnd').map(({ code, day, month, year, days, mw, line }) => {
      const first = firstDayOf(monthOf(year, month)) + day - 1;
      if (first >= firstDayOf(monthOf(year, month) + 1))
        refuse(line, MANUTT.day, `month ${month} of ${year} has no day ${day}. Correct the date.`);
      if (!entries.has(code)) ignore(OTHER_PLANTS, code);
      else if (first >= firstDayOf(end) || first + days <= firstDayOf(horizon.from))
        ignore('outages before the study or after its maintenance years are not used', code);
      return { code, first, after: first + days, mw };
    });
    return byPlant(entries, outages);
  });
  return (code, month) => {
    if (month >= end) return undefined;
    const [start, next] = [firstDayOf(month), firstDayOf(month + 1)];
    const mwDays = outagesOf(code).reduce(
      (sum, { first, after, mw }) => sum + mw * Math.max(0, Math.min(after, next) - Math.max(first, start)),
      0,
    );
    return mwDays / (next - start);
  };
}
