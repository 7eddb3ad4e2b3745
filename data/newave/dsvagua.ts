/** dsvagua.dat: water taken from the rivers for other uses. */
import { formatMonth, monthOf, type Monthly } from '../../model/system/calendar.js';
import { OTHER_MONTHS, OTHER_PLANTS, type Deck } from './arquivos.js';
import type { Sites } from './confhd.js';
import { covers, decimal, integer, SIGNED, stepped, YEAR } from './fields.js';
import { seasonal, series } from './horizon.js';

const FIELDS = { year: integer([1, 4], 'year', YEAR), plant: integer([6, 9], 'plant code', undefined, 'packed') };
const JANUARY = [10, 16] as const;

/** m³/s by plant. The file writes a withdrawal as negative; here it is positive, and a plant's records add up. */
export function readWithdrawals(deck: Deck, sites: Sites): ReadonlyMap<number, Monthly> {
  if (!deck.settings.withdrawals) return new Map();
  const { horizon } = deck;
  const byPlant = new Map<number, Map<number, number>>();
  deck.read('dsvagua', (cursor, ignore) => {
    cursor.header(2);
    for (const { year, plant, line } of cursor.records(FIELDS)) {
      if (!covers(horizon, monthOf(year, 12))) ignore(OTHER_MONTHS, plant);
      else if (!sites.has(plant)) ignore(OTHER_PLANTS, plant);
      const byMonth = byPlant.get(plant) ?? new Map<number, number>();
      byPlant.set(plant, byMonth);
      for (let season = 0; season < 12; season++) {
        const month = monthOf(year, season + 1);
        if (!covers(horizon, month)) continue;
        const flow = decimal(stepped(JANUARY, 7, season), `flow of ${formatMonth(month)}`, SIGNED, 'packed').read(line);
        byMonth.set(month, (byMonth.get(month) ?? 0) - flow);
      }
    }
  });
  const rounded = (flow = 0) => Number(flow.toFixed(6)) + 0;
  return new Map(
    [...byPlant].map(([plant, flows]) => [
      plant,
      series(horizon, (month) => rounded(flows.get(seasonal(horizon, month)))),
    ]),
  );
}
