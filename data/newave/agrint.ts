/** agrint.dat: limits on weighted sums of interchanges. */
import { UNLIMITED, type PowerLimit } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { decimal, integer, period, reference, repeated, SIGNED } from './fields.js';
import { NO_LIMIT } from './conventions.js';
import { emptyLimit, finishLimits, type DraftLimit, type LimitContext } from './power-limit.js';
import { nodeField, type Nodes } from './sistema.js';

export function readInterchangeGroups(deck: Deck, nodes: Nodes, context: LimitContext): PowerLimit[] {
  if (!deck.settings.interchangeGroups) return [];
  const groups = new Map<number, DraftLimit>();
  const member = {
    group: integer([2, 4], 'group'),
    from: nodeField([6, 8], nodes),
    to: nodeField([10, 12], nodes),
    weight: decimal([14, 20], 'coefficient', SIGNED),
  };
  const bounds = {
    group: reference([2, 4], 'group', groups, 'the first part of this file'),
    period: period(7, 15),
    limitsMw: repeated(context.blocks, [23, 29], 8, (at) => decimal(at, 'limit', [-1, 1e9])),
  };
  return deck.read('agrint', (cursor, ignore) => {
    cursor.header(3);
    for (const { group, from, to, weight } of cursor.records(member)) {
      const draft = groups.get(group) ?? emptyLimit();
      groups.set(group, draft);
      draft.links.push({ from, to, weight });
    }
    cursor.header(3);
    for (const { group, period, limitsMw } of cursor.records(bounds)) {
      const maxima = limitsMw.map((mw) => (mw < 0 || mw === NO_LIMIT ? UNLIMITED : mw));
      groups.get(group)?.bounds.push(...maxima.map((maxMw, index) => ({ period, block: index + 1, maxMw })));
    }
    return finishLimits(groups, { title: 'Interchange group', kind: 'interchangeGroup' }, context, ignore);
  });
}
