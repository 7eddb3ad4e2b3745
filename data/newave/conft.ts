/** conft.dat: the thermal plants of the study. */
import type { Deck } from './arquivos.js';
import { byCode, integer, keyword, text, type Values } from './fields.js';
import { submarketField, type Nodes } from './sistema.js';

export const CONFT = {
  code: integer([2, 5], 'plant code'),
  name: text([7, 18]),
  submarket: integer([22, 25], 'submarket'),
  status: keyword([31, 32], 'status', ['EX', 'EE', 'NE', 'NC']),
  costClass: integer([36, 39], 'cost class'),
};

export type ThermalEntry = Values<typeof CONFT>;
export type ThermalEntries = ReadonlyMap<number, ThermalEntry>;

export function readThermalEntries(deck: Deck, nodes: Nodes): ThermalEntries {
  const fields = { ...CONFT, submarket: submarketField(CONFT.submarket.columns, nodes) };
  return deck.read('conft', (cursor, ignore) => {
    cursor.header(2);
    const entries = byCode(cursor.records(fields, 'terminatorOrEnd'), CONFT.code);
    for (const { code, status } of entries.values()) {
      if (status !== 'NC') continue;
      ignore('plants marked NC are left out', code);
      entries.delete(code);
    }
    return entries;
  });
}

/** Records by the plant of the study that they name. */
export function byPlant<R extends { readonly code: number }>(entries: ThermalEntries, records: readonly R[]) {
  const groups = new Map([...entries.keys()].map((code): [number, R[]] => [code, []]));
  for (const record of records) groups.get(record.code)?.push(record);
  return (code: number): readonly R[] => groups.get(code) ?? [];
}
