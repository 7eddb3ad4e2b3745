/** ree.dat: the groups of hydro plants, which place each plant in a submarket. */
import type { Ree } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { byCode, integer, text } from './fields.js';
import { submarketField, type Nodes } from './sistema.js';

export type Rees = ReadonlyMap<number, Ree>;

export function readRees(deck: Deck, nodes: Nodes): Rees {
  const fields = {
    code: integer([2, 4], 'REE'),
    name: text([6, 15]),
    submarket: submarketField([19, 21], nodes),
    aggregatedFrom: text([24, 30]),
  };
  return deck.read('ree', (cursor, ignore) => {
    cursor.header(3);
    const records = [...byCode(cursor.records(fields), fields.code).values()];
    if (records.some(({ aggregatedFrom }) => /[1-9]/.test(aggregatedFrom)))
      ignore('the dates from which NEWAVE aggregates plants are not used: plants stay individual throughout');
    return new Map(
      records.map(({ code, name, submarket }) => [code, { code, name: name || `REE ${code}`, submarket }]),
    );
  });
}
