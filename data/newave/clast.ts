/** clast.dat: the cost of each class of thermal plants, by year and for given periods. */
import { yearOf } from '../../model/system/calendar.js';
import { OTHER_MONTHS, type Deck } from './arquivos.js';
import { CONFT, type ThermalEntries, type ThermalEntry } from './conft.js';
import { byCode, covers, decimal, integer, period, refuse, repeated } from './fields.js';
import { overlaps, type ByMonth } from './horizon.js';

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
