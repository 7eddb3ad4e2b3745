import { relative, resolve } from 'node:path';
import { InputError } from '../../model/input-error.js';
import { errorCode, writeDurably } from '../store/files.js';
import type { Store } from '../store/store.js';
import { CONTROL, MANIFEST, RUN } from './layout.js';

/** Writes a file that the user named, unless it is one of the run's own. Returns its full path. */
export async function writeOutput(store: Store, file: string, content: string): Promise<string> {
  const path = resolve(file);
  const inRun = relative(store.folder, path);
  const isInside = path.startsWith(store.folder) && !inRun.startsWith('..');
  try {
    if (isInside && ([RUN, MANIFEST, CONTROL].includes(inRun) || (await store.recordedHash(inRun)))) {
      throw new InputError(`${path} is one of the run's own files. Give another name.`);
    }
    await writeDurably([[path, content]]);
  } catch (error) {
    const code = errorCode(error);
    throw code
      ? new InputError(`${path} cannot be written (${code}). Give a file in a folder that you can write to.`)
      : error;
  }
  return path;
}
