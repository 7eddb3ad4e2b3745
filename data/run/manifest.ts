/** manifest.json gathers the hashes that steps left beside their files. The command that holds the folder writes it. */
import { readdir, rm } from 'node:fs/promises';
import { isTemporary, unlessMissing, writeDurably } from '../store/files.js';
import { HASH_SUFFIX, type Store } from '../store/store.js';
import { definitionFile, type RunDefinition } from './definition.js';
import { MANIFEST, SERVER } from './layout.js';

/** Every file under a folder of the run, in order, but for the embedded server's. */
export async function filesUnder(store: Store, folder = ''): Promise<string[]> {
  const entries = (await unlessMissing(readdir(store.locate(folder), { withFileTypes: true }))) ?? [];
  const paths: string[] = [];
  for (const entry of entries) {
    const path = folder + entry.name;
    if (!entry.isDirectory()) paths.push(path);
    else if (path !== SERVER) paths.push(...(await filesUnder(store, `${path}/`)));
  }
  return paths.sort();
}

async function recordedHashes(store: Store): Promise<Record<string, string>> {
  const paths = new Set(await filesUnder(store));
  const hashes: Record<string, string> = {};
  for (const path of paths) {
    const hash = paths.has(path + HASH_SUFFIX) ? await store.recordedHash(path) : undefined;
    if (hash && /^[0-9a-f]{64}$/.test(hash)) hashes[path] = hash;
  }
  return hashes;
}

export async function writeManifest(store: Store, run: RunDefinition): Promise<void> {
  await writeDurably([[store.locate(MANIFEST), definitionFile(run, await recordedHashes(store))]]);
}

/** The files under a folder of the run that have a hash beside them, and do not match it. */
export async function damagedUnder(store: Store, folder = ''): Promise<string[]> {
  const paths = new Set(await filesUnder(store, folder && `${folder}/`));
  const damaged: string[] = [];
  for (const path of paths) if (paths.has(path + HASH_SUFFIX) && !(await store.find(path))) damaged.push(path);
  return damaged;
}

/** Removes what a crash left half written or half deleted. Only while nothing writes to the folder. */
export async function sweep(store: Store): Promise<void> {
  const paths = new Set(await filesUnder(store));
  for (const path of paths) {
    const isOrphan = path.endsWith(HASH_SUFFIX) && !paths.has(path.slice(0, -HASH_SUFFIX.length));
    if (isOrphan || isTemporary(path)) await rm(store.locate(path), { force: true });
    const iteration = /^(.*\/iterations\/\d+)-parts\//.exec(path)?.[1];
    if (iteration && paths.has(`${iteration}.arrow`)) await store.remove(`${iteration}-parts`);
  }
}
