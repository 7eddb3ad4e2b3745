/** exph.dat: the filling of new reservoirs, and new units. */
import type { Deck } from './arquivos.js';
import { CONFHD, labelOf, type Sites } from './confhd.js';
import { byCode, date, decimal, integer, optional, PERCENT, readRecord, refuse, text } from './fields.js';
import type { Line, Values } from './fields.js';
import { MAX_SETS } from './hidr.js';

const PLANT = integer([1, 4], 'plant code');
const FILLING = {
  start: date(19),
  months: integer([32, 33], 'duration of the filling', [0, 99]),
  filledPercent: optional(decimal([38, 42], 'filled share of the dead volume', PERCENT)),
};
export const UNIT = { entry: date(45), set: integer([64, 65], 'set', [1, MAX_SETS]) };

export interface Expansion {
  readonly code: number;
  readonly line: Line;
  readonly filling?: Values<typeof FILLING>;
  readonly units: readonly Values<typeof UNIT>[];
}

/** Only of the plants that confhd.dat marks as new (NE) or growing (EE). */
export function readExpansions(deck: Deck, sites: Sites): ReadonlyMap<number, Expansion> {
  if ([...sites.values()].every(({ status }) => status === 'EX') && !deck.has('exph')) return new Map();
  const expansions = deck.read('exph', (cursor, ignore) => {
    const groups: Expansion[] = [];
    cursor.header(3);
    while (cursor.peek()) {
      const lines = [...cursor.section()];
      if (lines.length === 0) continue;
      const group = groupOf(lines);
      const status = sites.get(group.code)?.status;
      if (status === 'NE' || status === 'EE') groups.push(group);
      else ignore('plants that confhd.dat does not mark NE or EE do not expand', group.code);
      if (status === 'EE' && group.filling) ignore('plants that already exist are not filled', group.code);
      if (group.units.some(({ entry }) => entry > deck.horizon.to))
        ignore('units that enter after the study are not used', group.code);
    }
    return byCode(groups, PLANT);
  });
  for (const site of sites.values()) {
    if (site.status !== 'NE' || expansions.has(site.code)) continue;
    const cause = `${labelOf(site)} does not exist yet, and exph.dat does not say when it will.`;
    refuse(site.line, CONFHD.status, `${cause} Add it there, or mark it NC.`);
  }
  return expansions;
}

function groupOf(lines: readonly Line[]): Expansion {
  const code = PLANT.read(lines[0]);
  const has = (line: Line, { columns }: typeof UNIT.entry) => text(columns).read(line) !== '';
  const fills = has(lines[0], FILLING.start);
  for (const line of lines.slice(1)) {
    if ((optional(PLANT).read(line) ?? code) !== code)
      refuse(line, PLANT, `another plant starts inside the group of plant ${code}. Close that group with 9999.`);
  }
  const units = lines.filter((line, index) => index > 0 || !fills || has(line, UNIT.entry));
  return {
    code,
    line: lines[0],
    ...(fills && { filling: readRecord(lines[0], FILLING) }),
    units: units.map((line) => readRecord(line, UNIT)),
  };
}
