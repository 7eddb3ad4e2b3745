/** c_adic.dat: loads on top of a submarket's demand. */
import type { Month } from '../../model/system/calendar.js';
import type { Deck } from './arquivos.js';
import { SIGNED } from './fields.js';
import { submarketField, type Nodes } from './sistema.js';
import { readYearTable, WIDE_ROWS } from './year-table.js';

const LOAD = { ...WIDE_ROWS, what: 'additional load', range: SIGNED };

/** MW, all of a submarket's loads together. */
export function readAdditionalLoads(deck: Deck, nodes: Nodes): (submarket: number, month: Month) => number {
  if (!deck.settings.additionalLoads) return () => 0;
  const loads = deck.read('c_adic', (cursor, ignore) => {
    cursor.header(2);
    return Array.from(cursor.section(), (line) => ({
      submarket: submarketField([2, 4], nodes).read(line),
      mw: readYearTable({ cursor, horizon: deck.horizon, ignore }, LOAD, deck.settings.postStudyYears > 0),
    }));
  });
  return (submarket, month) =>
    loads.reduce((sum, load) => sum + (load.submarket === submarket ? load.mw(month) : 0), 0);
}
