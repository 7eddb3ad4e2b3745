/** ghmin.dat: the least that a hydro plant must generate. */
import { monthOf, type MonthlyByBlock } from '../../model/system/calendar.js';
import { OTHER_MONTHS, OTHER_PLANTS, type Deck } from './arquivos.js';
import type { Sites } from './confhd.js';
import { decimal, integer, MONTH, text, YEAR } from './fields.js';
import { frozen, series, stepwise, type Step } from './horizon.js';

const YEAR_COLUMNS = [9, 12] as const;

export function readMinGeneration(deck: Deck, sites: Sites, blocks: number): ReadonlyMap<number, MonthlyByBlock> {
  if (!deck.settings.minGeneration) return new Map();
  const { horizon } = deck;
  const fields = {
    plant: integer([1, 3], 'plant code'),
    month: integer([6, 7], 'month', MONTH),
    year: text(YEAR_COLUMNS),
    block: integer([15, 15], 'load block', [0, blocks]),
    mw: decimal([18, 23], 'minimum generation'),
  };
  const byPlant = new Map<number, (Step & { block: number })[]>();
  deck.read('ghmin', (cursor, ignore) => {
    cursor.header(2);
    for (const { plant, month, year, block, mw, line } of cursor.records(fields)) {
      const label = year.toUpperCase();
      const dated = () => (label === 'PRE' ? Infinity : monthOf(integer(YEAR_COLUMNS, 'year', YEAR).read(line), month));
      const step = { month: label === 'POS' ? horizon.to + month : dated(), value: mw, block };
      if (!sites.has(plant)) ignore(OTHER_PLANTS, plant);
      else if (label !== 'POS' && step.month > horizon.to) ignore(OTHER_MONTHS, plant);
      else if (!byPlant.get(plant)?.push(step)) byPlant.set(plant, [step]);
    }
  });
  return new Map(
    [...byPlant].map(([plant, steps]) => {
      const ofBlock = (number: number) => steps.filter(({ block }) => block === 0 || block === number);
      const byBlock = Array.from({ length: blocks }, (_, index) => stepwise(horizon, ofBlock(index + 1), frozen));
      return [plant, series(horizon, (month) => byBlock.map((valueAt) => valueAt(month) ?? 0))];
    }),
  );
}
