import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The SHA-256 of each file in a run's manifest, taken anew from its bytes. Throws if the manifest has another. */
export function hashesOf(run: string): Record<string, string> {
  const { files } = JSON.parse(readFileSync(join(run, 'manifest.json'), 'utf8'));
  for (const [path, recorded] of Object.entries(files)) {
    const hash = createHash('sha256').update(readFileSync(join(run, path)));
    if (hash.digest('hex') !== recorded) throw new Error(`${join(run, path)} does not match the manifest.`);
  }
  return files;
}
