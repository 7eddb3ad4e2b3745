/** vazpast.dat: the natural flows of the twelve months before the study, in calendar order. */
import { seasonOf } from '../../model/system/calendar.js';
import type { Deck } from './arquivos.js';
import { CONFHD, labelOf, type Site } from './confhd.js';
import { byCode, decimal, integer, refuse, repeated } from './fields.js';
import { MAX_FLOW_M3S } from './vazoes.js';

const VAZPAST = {
  code: integer([3, 5], 'flow station'),
  flowsM3s: repeated(12, [20, 28], 10, (at) => decimal(at, 'flow', [-MAX_FLOW_M3S, MAX_FLOW_M3S])),
};

/** By site, the latest month first. Empty when the deck gives no flows by station. */
export function readPastFlows(deck: Deck, sites: readonly Site[]): number[][] {
  if (deck.settings.pastInflows !== 'byStation') return [];
  const stations = deck.read('vazpast', (cursor) => {
    cursor.header(3);
    return byCode(cursor.records(VAZPAST, 'terminatorOrEnd'), VAZPAST.code);
  });
  const bySite = sites.map((site) => {
    const message = `station ${site.station} of ${labelOf(site)} is not in vazpast.dat. Add it, or restore that file.`;
    return (stations.get(site.station) ?? refuse(site.line, CONFHD.station, message)).flowsM3s;
  });
  return Array.from({ length: 12 }, (_, lag) => bySite.map((flows) => flows[seasonOf(deck.horizon.from - lag - 1)]));
}
