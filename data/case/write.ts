import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Document, isScalar, visit } from 'yaml';
import { InputError } from '../../model/input-error.js';
import type { Case } from '../../model/system/case.js';
import { caseDocument } from './document.js';
import { CASE_FILE } from './folder.js';
import { caseJsonSchema } from './schema.js';
import { createSheets } from './sheets.js';

const SCHEMA_FILE = 'case.schema.json';
const FIRST_LINE = '# Written by Cascata. Remove this line to keep the case from being written over.';
/** Entries with up to this many plain values go on one line. */
const MAX_INLINE_KEYS = 4;

/** Writes case.yaml, its CSV files and a JSON Schema for editors, with any `extras` by name. Returns its path. */
export function writeCase(study: Case, folder: string, extras: Record<string, string> = {}): string {
  const path = join(folder, CASE_FILE);
  const sheets = createSheets(study.system.firstMonth);
  const yaml = yamlText(caseDocument(study, sheets));
  const files = sheets
    .texts()
    .set(SCHEMA_FILE, `${JSON.stringify(caseJsonSchema(), null, 2)}\n`)
    .set(CASE_FILE, `${FIRST_LINE}\n# yaml-language-server: $schema=${SCHEMA_FILE}\n${yaml}`);
  for (const [name, text] of Object.entries(extras)) files.set(name, text);
  try {
    const isOurs = existsSync(path) && readFileSync(path, 'utf8').startsWith(FIRST_LINE);
    const taken = isOurs ? undefined : [...files.keys()].find((name) => existsSync(join(folder, name)));
    if (taken) throw new InputError(`${join(folder, taken)} exists already. Choose another folder, or remove it.`);
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) writeFileSync(join(folder, name), text);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code ? new InputError(`The case cannot be written to ${folder} (${code}). Choose another folder.`) : error;
  }
  return path;
}

function yamlText(content: object): string {
  const document = new Document(content, { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every((item) => isScalar(item) && String(item.value).length < 40);
    },
    Map(_, map) {
      map.flow = map.items.length <= MAX_INLINE_KEYS && map.items.every(({ value }) => isScalar(value));
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
