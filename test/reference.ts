import { join, resolve } from 'node:path';
import { describe } from 'vitest';

const root = process.env.CASCATA_REFERENCE_DIR;

/** A path under the folder of real decks, official tables and known optima. */
export const referencePath = (...parts: string[]) => resolve(join(root ?? '', ...parts));

/** A suite that needs that folder. Without it the suite is skipped, and its name says why. */
export function describeWithReference(name: string, body: () => void) {
  if (root) describe(name, body);
  else describe.skip(`${name} (skipped: CASCATA_REFERENCE_DIR is not set)`, body);
}
