import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../model/input-error.js';
import type { Case } from '../model/system/case.js';
import { CASE_FILE, openCaseFolder } from './case/folder.js';
import { readCase } from './case/read.js';
import { exampleCase } from './example/example.js';
import { readDeck } from './newave/deck.js';
import { openDeck } from './newave/files.js';

export interface LoadedCase {
  readonly study: Case;
  /** The bytes that were read, by safe relative names. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** What to load, relative to a folder that holds `files`, to get the same case. */
  readonly entry: string;
}

const EXAMPLE = 'example';
const CASE_FILES = [CASE_FILE, 'case.yml', 'case.json'];

/** Loads `example`, a case file, a folder that holds one named case.yaml, or a NEWAVE folder or zip. */
export function loadCase(source: string): LoadedCase {
  if (source === EXAMPLE) return { study: exampleCase(), files: new Map(), entry: EXAMPLE };
  if (!existsSync(source))
    throw new InputError(`${source} does not exist. Give a NEWAVE folder or zip, a case file, or "${EXAMPLE}".`);
  const caseFile = caseFileOf(source);
  if (caseFile) {
    const folder = openCaseFolder(dirname(caseFile));
    return { study: readCase(caseFile, folder), files: folder.used, entry: basename(caseFile) };
  }
  const deck = openDeck(source);
  return { study: readDeck(deck), files: deck.used(), entry: '.' };
}

function caseFileOf(source: string): string | undefined {
  if (!statSync(source).isDirectory()) return /\.(ya?ml|json)$/i.test(source) ? source : undefined;
  const found = CASE_FILES.filter((name) => existsSync(join(source, name)));
  if (found.length > 1) throw new InputError(`${source} holds ${found.join(' and ')}. Give the path of one.`);
  return found.map((name) => join(source, name)).at(0);
}
