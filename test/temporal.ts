import { describe, test } from 'vitest';
import { findTemporalBinary, HOW_TO_INSTALL_TEMPORAL } from '../workers/server/binary.js';

const binary = await findTemporalBinary();

/** A suite that needs the real server, and gets its binary. Without one it fails in CI, and elsewhere is skipped. */
export function describeWithTemporal(name: string, body: (binary: string) => void) {
  if (binary) describe(name, () => body(binary));
  else if (process.env.CI) {
    test(name, () => {
      throw new Error(`The Temporal CLI was not found. ${HOW_TO_INSTALL_TEMPORAL}`);
    });
  } else describe.skip(`${name} (skipped: the Temporal CLI was not found)`, () => body(''));
}
