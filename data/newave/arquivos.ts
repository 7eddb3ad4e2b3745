/** caso.dat names the index, arquivos.dat, which names the file that has each role. */
import { InputError } from '../../model/input-error.js';
import type { Ignore, Reading } from './conventions.js';
import { endsBeforeRees, readSettings, type Settings } from './dger.js';
import { quoted, refuse, text, type Columns, type Line } from './fields.js';
import { CASO, isPlainName, type DeckFile, type DeckFiles } from './files.js';
import type { Horizon } from './horizon.js';
import { cursorOf, linesByLabel, plainLabel, positionalLines, refuseTruncated } from './lines.js';
import type { Cursor, Place } from './lines.js';

const ROLES = {
  dger: [/^DADOSGERAIS/, 1],
  sistema: [/^DADOSDOSSUB/, 2],
  confhd: [/^CONFIGURACAOHID/, 3],
  modif: [/^ALTERACAO/, 4],
  conft: [/^CONFIGURACAOTERM/, 5],
  term: [/^DADOSDASUSINASTERM/, 6],
  clast: [/CLASSESTERM/, 7],
  exph: [/EXPANSAOHID/, 8],
  expt: [/EXPANSAOTERM/, 9],
  patamar: [/PATAMARESMERCADO/, 10],
  manutt: [/MANUTPROG/, 18],
  vazpast: [/TENDHID/, 20],
  c_adic: [/CARGASADIC/, 23],
  loss: [/FATORESDEPERDA/, 24],
  gtminpat: [/GTMIN/, 25],
  dsvagua: [/DSVAGUA|USOSAGUA/, 28],
  penalid: [/PENALID/, 29],
  curva: [/CGUIA/, 30],
  agrint: [/AGRUPAMENTO/, 31],
  adterm: [/DESPANTEC/, 32],
  ghmin: [/GERHIDR?MIN/, 33],
  cvar: [/CVAR/, 35],
  ree: [/RESEREQ/, 36],
  re: [/RESTRICOESELET/, 37],
  volref_saz: [/VOLUMEREF/, 45],
} as const satisfies Record<string, Place>;
const LABEL: Columns = [1, 28];
const NAME: Columns = [31, 70];

export type Role = keyof typeof ROLES;

export interface Deck {
  readonly hydraulics: NonNullable<Reading['hydraulics']>;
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

export function openIndex(files: DeckFiles, { hydraulics = 'newave' }: Reading = {}): Deck {
  const named = (name: string) => {
    const file = files.find(name);
    if (!file) throw new InputError(`${name} is missing from the deck. Add it beside ${CASO}.`);
    return file;
  };
  const caso = cursorOf(named(CASO)).next('the name of the index file');
  const index = positionalLines(fileNamedAt(files, caso, undefined, caso.text.trim()), /cvar/i, ROLES.cvar[1]);
  const lines = linesByLabel(index, (line) => plainLabel(line, LABEL), ROLES);
  const nameOf = (role: Role) => {
    const line = lines[role];
    return (line && text(NAME).read(line)) || undefined;
  };
  const fileOf = (role: Role) => {
    const line = lines[role] ?? refuseTruncated(index, `line ${ROLES[role][1]}, for ${role}.dat`);
    return fileNamedAt(files, line, NAME, nameOf(role) ?? '');
  };
  refuseIfBeforeRees(files, fileOf('dger'), nameOf('ree'));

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
    hydraulics,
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

/** Any one sign alone is a file that was lost or cut short, which its own reader reports. */
function refuseIfBeforeRees(files: DeckFiles, dger: DeckFile, reeName: string | undefined): void {
  const signs = [reeName === undefined, !files.find(reeName ?? 'ree.dat'), endsBeforeRees(dger)];
  if (signs.filter(Boolean).length < 2) return;
  throw new InputError(
    'This deck is too old: it is from before NEWAVE grouped its plants into REEs, in ree.dat. ' +
      'Use a deck that has that file, or write the study as a case file.',
  );
}

/** Notes on the file that has a role. */
export const ignoreOf = (deck: Deck, role: Role) => deck.ignoreIn(deck.nameOf(role) ?? `${role}.dat`);
