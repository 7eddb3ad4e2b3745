/** adterm.dat: plants dispatched months ahead, and what they are already committed to. */
import { OTHER_PLANTS, type Deck } from './arquivos.js';
import type { ThermalEntries } from './conft.js';
import { byCode, decimal, integer, readRecord, refuse, repeated, text } from './fields.js';

const PLANT = { code: integer([2, 5], 'plant code'), lead: integer([22, 22], 'lead time', [1, 9]) };

/** By plant, MW for each month of its lead time and each block. */
export function readCommitments(
  deck: Deck,
  entries: ThermalEntries,
  blocks: number,
): (code: number) => number[][] | undefined {
  if (!deck.settings.dispatchAhead) return () => undefined;
  const power = repeated(blocks, [25, 34], 12, (at) => decimal(at, 'committed power'));
  const plants = deck.read('adterm', (cursor, ignore) => {
    cursor.header(2);
    const records = Array.from(cursor.section(), (line) => {
      const { code, lead } = readRecord(line, PLANT);
      if (!entries.has(code)) ignore(OTHER_PLANTS, code);
      const committedMw = Array.from({ length: lead }, (_, month) => {
        const row = cursor.next(`the commitments of plant ${code}`);
        if (text(PLANT.code.columns).read(row) === '') return power.read(row);
        return refuse(row, PLANT.code, `plant ${code} has ${month} month(s) of commitments. Give it ${lead} rows.`);
      });
      return { code, line, committedMw };
    });
    return byCode(records, PLANT.code);
  });
  return (code) => plants.get(code)?.committedMw;
}
