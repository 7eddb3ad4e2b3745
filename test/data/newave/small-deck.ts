/**
 * An invented NEWAVE deck that has every file the reader knows, and is small enough to train in seconds.
 *
 *   SERRA:    1 NASCENTE → 2 CACHOEIRA ┐ (the river is cut here, and joined by fictitious copies of both)
 *   LITORAL:                           └→ 3 SÃO JOÃO (gains a unit) → 4 FOZ        5 LAGOA → 6 NOVA (fills in 2030)
 *
 * Unless told otherwise the study runs from March 2030 to December 2031, and one more year follows it.
 */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { controlFiles } from './small-deck/control.js';
import { hydroFiles } from './small-deck/hydros.js';
import { networkFiles } from './small-deck/network.js';
import { thermalFiles } from './small-deck/thermals.js';

export interface DeckShape {
  /** Calendar years in the study. */
  readonly years?: number;
  /** Records in hidr.dat, and stations in vazoes.dat. */
  readonly records?: 320 | 600;
}

/** By file name. Text is in Latin-1. */
export function smallDeck({ years = 2, records = 320 }: DeckShape = {}): Map<string, Uint8Array> {
  const study = Array.from({ length: years }, (_, index) => 2030 + index);
  const files = {
    ...controlFiles(study, records),
    ...networkFiles(study),
    ...hydroFiles(study, records),
    ...thermalFiles(study),
  };
  return new Map(
    Object.entries(files).map(([name, content]) => [
      name,
      Array.isArray(content) ? Buffer.from(`${content.flat(Infinity).join('\n')}\n`, 'latin1') : content,
    ]),
  );
}

/** Returns the folder, which is made if need be. */
export function writeSmallDeck(folder: string, shape?: DeckShape): string {
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of smallDeck(shape)) writeFileSync(join(folder, name), bytes);
  return folder;
}
