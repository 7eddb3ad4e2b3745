import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Every name under a folder, with its size and the time it last changed. */
export function snapshot(folder: string) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((path) => {
    const { size, mtimeMs } = statSync(join(folder, path));
    return { path, size, mtimeMs };
  });
}
