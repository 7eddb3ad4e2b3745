/** Which runs a worker takes: those under its root, driven by a compatible version. */
import { realpath } from 'node:fs/promises';
import { hostname } from 'node:os';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { RunAddress } from '../activities/activities.js';
import { unlessMissing } from '../data/store/files.js';
import { Store } from '../data/store/store.js';
import { VERSION } from '../data/version.js';
import { RunError } from './failures.js';
import type { Log } from './logging.js';

export class Refusal extends RunError {}

export function isUnder(root: string, path: string): boolean {
  const way = relative(root, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** Only a patch release is sure to compute the same bytes. */
const releaseOf = (version: string) => version.split('.').slice(0, 2).join('.');

export function storeWithLog(folder: string, log: Log): Store {
  const reported = new Set<string>();
  return new Store(folder, (path) => {
    if (!reported.has(path)) log.warn(`${path} does not match its hash, and is computed again if it is needed`);
    reported.add(path);
  });
}

/** `root` has no symbolic links in it. */
export function admitUnder(root: string, log: Log): (run: RunAddress) => Promise<Store> {
  const worker = `The worker on ${hostname()}`;
  return async ({ folder, version }) => {
    if (releaseOf(version) !== releaseOf(VERSION)) {
      throw new Refusal(`${worker} has Cascata ${VERSION}, and refuses work from ${version}. Use one version on all.`);
    }
    const path = await unlessMissing(realpath(resolve(root, folder)));
    if (path !== undefined && isUnder(root, path)) return storeWithLog(path, log);
    throw new Refusal(
      `${worker} finds no run folder ${folder} under its root, ${root}. ` +
        'Put the run there, and give the command --root if the shared folder has another path on its machine.',
    );
  };
}
