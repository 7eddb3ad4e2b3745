/** caso.dat names the index, arquivos.dat, in which a file's line gives its role. */
import { readSettings, type Settings } from './dger.js';
import { quoted, refuse, text, type Columns, type Line } from './fields.js';
import { CASO, isPlainName, type DeckFile, type DeckFiles } from './files.js';
import type { Horizon } from './horizon.js';
import { cursorOf, positionalLines, refuseTruncated, type Cursor } from './lines.js';
import { InputError } from '../../model/input-error.js';

// prettier-ignore
const INDEX_LINE = {
  dger: 1, sistema: 2, confhd: 3, modif: 4, conft: 5, term: 6, clast: 7, exph: 8, expt: 9, patamar: 10, manutt: 18,
  vazpast: 20, c_adic: 23, loss: 24, gtminpat: 25, dsvagua: 28, penalid: 29, curva: 30, agrint: 31, adterm: 32,
  ghmin: 33, cvar: 35, ree: 36, re: 37, volref_saz: 45,
};
const NAME: Columns = [31, 70];

export type Role = keyof typeof INDEX_LINE;

/** Notes that several files share. */
export const OTHER_PLANTS = 'records of plants outside the study are not used';
export const OTHER_MONTHS = 'records for months outside the study are not used';

/** Notes something that a file says and the model does not use. Notes with one sentence share a list of items. */
export type Ignore = (sentence: string, item?: string | number) => void;

export interface Deck {
  readonly settings: Settings;
  readonly horizon: Horizon;
  readonly files: DeckFiles;
  /** A file that has a fixed name. */
  readonly named: (name: string) => DeckFile;
  /** The name that the index gives a role, if any, whether or not the file exists. */
  readonly nameOf: (role: Role) => string | undefined;
  readonly has: (role: Role) => boolean;
  readonly read: <T>(role: Role, parse: (cursor: Cursor, ignore: Ignore) => T) => T;
  readonly ignoreIn: (file: string) => Ignore;
  readonly ignored: () => string[];
}

/** The file that a line of another names. */
export function fileNamedAt(files: DeckFiles, line: Line, columns: Columns | undefined, name: string): DeckFile {
  const place = columns && { columns };
  if (name === '') refuse(line, place, 'the name of a file is missing. Write it there.');
  if (!isPlainName(name))
    refuse(line, place, `${quoted(name)} is not a plain file name. Keep the file beside ${CASO}, and give its name.`);
  return files.find(name) ?? refuse(line, place, `${name} is missing from the deck. Add it, or correct its name.`);
}

export function openIndex(files: DeckFiles): Deck {
  const named = (name: string) => {
    const file = files.find(name);
    if (!file) throw new InputError(`${name} is missing from the deck. Add it beside ${CASO}.`);
    return file;
  };
  const caso = cursorOf(named(CASO)).next('the name of the index file');
  const index = positionalLines(fileNamedAt(files, caso, undefined, caso.text.trim()), /cvar/i, INDEX_LINE.cvar);
  const nameOf = (role: Role) => {
    const line = index.at(INDEX_LINE[role] - 1);
    return (line && text(NAME).read(line)) || undefined;
  };
  const fileOf = (role: Role) => {
    const line = index.at(INDEX_LINE[role] - 1) ?? refuseTruncated(index, `line ${INDEX_LINE[role]}, for ${role}.dat`);
    return fileNamedAt(files, line, NAME, nameOf(role) ?? '');
  };

  const notes = new Map<string, Set<string | number>>();
  const ignoreIn = (file: string): Ignore => {
    return (sentence, item) => {
      const key = `${file.toLowerCase()}: ${sentence}`;
      const items = notes.get(key) ?? new Set();
      notes.set(key, item === undefined ? items : items.add(item));
    };
  };
  const settings = readSettings(fileOf('dger'));
  return {
    settings,
    horizon: settings.horizon,
    files,
    named,
    nameOf,
    has: (role) => files.find(nameOf(role) ?? '') !== undefined,
    read: (role, parse) => {
      const file = fileOf(role);
      const [cursor, ignore] = [cursorOf(file), ignoreIn(file.name)];
      const result = parse(cursor, ignore);
      if (cursor.hasUnreadRecords()) ignore('the records after the last terminator are not read');
      return result;
    },
    ignoreIn,
    ignored: () => [...notes].map(([note, items]) => `${note}${items.size > 0 ? ` (${[...items].join(', ')})` : ''}.`),
  };
}

/** Notes on the file that has a role. */
export const ignoreOf = (deck: Deck, role: Role) => deck.ignoreIn(deck.nameOf(role) ?? `${role}.dat`);
