import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../model/input-error.js';
import type { Case } from '../model/system/case.js';
import { CASE_FILE, openCaseFolder } from './case/folder.js';
import { readCase } from './case/read.js';
import { writeCase } from './case/write.js';
import { exampleCase } from './example/example.js';
import { HYDRAULICS, type Reading } from './newave/conventions.js';
import { readDeck } from './newave/deck.js';
import { openDeck, publicationNotice, type Publication } from './newave/publications.js';

export type { Reading };

export interface LoadedCase {
  readonly study: Case;
  /** The bytes that were read, by safe relative names. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** What to load, relative to a folder that holds `files`, to get the same case. */
  readonly entry: string;
  /** Which deck was read, if the source has several. */
  readonly publication?: Publication;
  /** Of data that cover less than the study. */
  readonly warnings?: readonly string[];
}

const EXAMPLE = 'example';
/** A deck's entry: the folder itself. */
const DECK = '.';
const CASE_FILES = [CASE_FILE, 'case.yml', 'case.json'];

/** Loads `example`, a case file, a folder that holds one named case.yaml, or a NEWAVE folder or zip, as `reading` says. */
export function loadCase(source: string, reading: Reading = {}): LoadedCase {
  if (reading.hydraulics !== undefined && !HYDRAULICS.includes(reading.hydraulics))
    throw new InputError(
      `hydraulics cannot be ${JSON.stringify(reading.hydraulics)}. Give ${HYDRAULICS.join(' or ')}.`,
    );
  if (source === EXAMPLE) return { study: exampleCase(), files: new Map(), entry: EXAMPLE };
  if (!existsSync(source))
    throw new InputError(`${source} does not exist. Give a NEWAVE folder or zip, a case file, or "${EXAMPLE}".`);
  const caseFile = caseFileOf(source);
  if (caseFile) {
    const folder = openCaseFolder(dirname(caseFile));
    const warnings = new Set<string>();
    const study = readCase(caseFile, folder, (warning) => warnings.add(warning));
    return { study, files: folder.used, entry: basename(caseFile), warnings: [...warnings] };
  }
  const { publication, ...deck } = openDeck(source, reading.publication);
  const study = readDeck(deck, reading);
  const notice = publication ? [publicationNotice(publication)] : [];
  return { study: { ...study, ignored: [...notice, ...study.ignored] }, files: deck.used(), entry: DECK, publication };
}

/** Refuses a way of reading that was asked for and could not be followed, because the source is not a deck. */
export function checkReading({ study, entry }: LoadedCase, { hydraulics, publication }: Reading): void {
  if (entry === DECK) return;
  if (publication !== undefined)
    throw new InputError(
      '--publication chooses among NEWAVE decks in an archive, and this case is not one. Leave it out.',
    );
  if (hydraulics !== undefined && study.source === 'newave')
    throw new InputError(
      '--hydraulics says how to read a deck, and this case was read from one already. ' +
        'Give it where the deck is read: to "cascata inspect --out", or to loadCase.',
    );
}

function caseFileOf(source: string): string | undefined {
  if (!statSync(source).isDirectory()) return /\.(ya?ml|json)$/i.test(source) ? source : undefined;
  const found = CASE_FILES.filter((name) => existsSync(join(source, name)));
  if (found.length > 1) throw new InputError(`${source} holds ${found.join(' and ')}. Give the path of one.`);
  return found.map((name) => join(source, name)).at(0);
}

/** A case that comes from no file is written as one and read back, which also checks it. */
export function loadWithFiles(source: string | Case, reading: Reading): LoadedCase {
  const loaded = typeof source === 'string' ? loadCase(source, reading) : { study: source };
  if ('files' in loaded && loaded.files.size > 0) return loaded;
  const folder = mkdtempSync(join(tmpdir(), 'cascata-case-'));
  try {
    return { ...loadCase(writeCase(loaded.study, folder)), warnings: [] };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
