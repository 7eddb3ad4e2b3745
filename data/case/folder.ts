/** The files of a case: the case file and the tables in or below its folder. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { InputError } from '../../model/input-error.js';
import { folded, suggest } from '../../model/suggest.js';
import { MAX_TABLE_BYTES } from '../tables/grid.js';

/** The case file of a folder that `writeCase` wrote. */
export const CASE_FILE = 'case.yaml';

export interface CaseFolder {
  readonly read: (name: string) => Uint8Array;
  /** Every file read so far, by its name relative to the folder. */
  readonly used: ReadonlyMap<string, Uint8Array>;
}

export function openCaseFolder(folder: string): CaseFolder {
  const used = new Map<string, Uint8Array>();
  const read = (written: string) => {
    const name = posix.normalize(written.replaceAll('\\', '/'));
    if (/^(\/|[a-z]:|\.\.(\/|$))/i.test(name))
      throw new InputError(`${written} is outside the case's folder. Move it there, so that the case can be copied.`);
    const bytes = used.get(name) ?? readBytes(folder, name);
    used.set(name, bytes);
    return bytes;
  };
  return { read, used };
}

function readBytes(folder: string, name: string): Uint8Array {
  try {
    const path = name.split('/').reduce(entryOf, folder);
    const stats = statSync(path);
    if (!stats.isFile()) throw new InputError(`${path} is not a file. Give the name of one.`);
    if (stats.size > MAX_TABLE_BYTES)
      throw new InputError(`${path} is over ${MAX_TABLE_BYTES / 2 ** 20} MiB. Split it.`);
    return readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new InputError(`${join(folder, name)} cannot be read (${code}). Check its path and permissions.`);
  }
}

/** Letter case does not matter, as on the systems where many cases are written. */
function entryOf(folder: string, name: string): string {
  if (statSync(join(folder, name), { throwIfNoEntry: false })) return join(folder, name);
  const names = readdirSync(folder);
  const alike = names.filter((other) => folded(other) === folded(name));
  if (alike.length === 1) return join(folder, alike[0]);
  const suggestion = suggest(name, names);
  throw new InputError(
    `${join(folder, name)} does not exist. ${suggestion ? `Did you mean "${suggestion}"?` : 'Check its name.'}`,
  );
}
