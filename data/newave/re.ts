/** re.dat: limits on the summed generation of hydro plants. */
import type { PowerLimit } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { byCode, decimal, integer, optional, period, reference, repeated } from './fields.js';
import { emptyLimit, finishLimits, type DraftLimit, type LimitContext } from './power-limit.js';

const MEMBERS = {
  code: integer([1, 3], 'limit number'),
  plants: repeated(10, [7, 9], 4, (at) => optional(integer(at, 'plant code', [0, 999]))),
};

export function readElectricLimits(deck: Deck, context: LimitContext): PowerLimit[] {
  if (!deck.settings.electricLimits) return [];
  const limits = new Map<number, DraftLimit>();
  const bounds = {
    code: reference([1, 3], 'limit', limits, 'the first part of this file'),
    period: period(5, 13),
    block: integer([21, 21], 'load block', [0, context.blocks]),
    maxMw: decimal([23, 37], 'limit'),
  };
  return deck.read('re', (cursor, ignore) => {
    cursor.header(2);
    for (const { code, plants } of byCode(cursor.records(MEMBERS), MEMBERS.code).values())
      limits.set(code, { ...emptyLimit(), hydros: plants.flatMap((plant) => (plant ? [{ plant, weight: 1 }] : [])) });
    cursor.header(2);
    for (const record of cursor.records(bounds)) limits.get(record.code)?.bounds.push(record);
    return finishLimits(limits, { title: 'Electric limit', kind: 'electric' }, context, ignore);
  });
}
