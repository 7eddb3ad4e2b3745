/** loss.dat: the share of an interchange that is lost on the way. */
import { mean } from '../../model/statistics/moments.js';
import type { Deck } from './arquivos.js';
import { nodeField, pairKey, type Sistema } from './sistema.js';
import { readBlockTable, type YearTable } from './year-table.js';

const INTERCHANGE_TITLE = /INTERLIG|INTERC/i;
const SHARE: YearTable = { what: 'loss factor', year: [7, 10], january: [15, 19], step: 6, range: [0, 0.9] };

/** By `pairKey`. A link has one share, so each is the mean over the study's months and blocks. */
export function readLosses(deck: Deck, { nodes, interchanges }: Sistema, blocks: number): Map<string, number> {
  const shares = new Map<string, number>();
  if (!deck.settings.losses) return shares;
  const { horizon } = deck;
  return deck.read('loss', (cursor, ignore) => {
    cursor.header(2);
    for (let line = cursor.peek(); line && !INTERCHANGE_TITLE.test(line.text); line = cursor.peek()) {
      if (/\.\d/.test(cursor.next('its end').text)) ignore('losses at plants and within submarkets are not modelled');
    }
    if (!cursor.peek()) return shares;
    cursor.header(2);
    for (const line of cursor.section()) {
      const [from, to] = [nodeField([2, 5], nodes).read(line), nodeField([7, 10], nodes).read(line)];
      const table = readBlockTable({ cursor, horizon, ignore }, SHARE, blocks);
      const values = Array.from({ length: horizon.to - horizon.from + 1 }, (_, t) => table(horizon.from + t)).flat();
      const key = pairKey(from, to);
      if (!interchanges.some((link) => link.from === from && link.to === to))
        ignore('losses on links that sistema.dat does not list are not used', key);
      else if (new Set(values).size > 1) ignore("a link's losses do not vary: it takes their mean over the study", key);
      shares.set(key, Number(mean(values).toFixed(6)));
    }
    return shares;
  });
}
