import { basename, dirname } from 'node:path';
import { InputError } from '../../model/input-error.js';
import type { Case } from '../../model/system/case.js';
import { parseTable, type Table } from './csv-table.js';
import { openCaseFolder, type CaseFolder } from './folder.js';
import { readInflows } from './inflows.js';
import { interpretDocument } from './located.js';
import { field } from './mistake.js';
import { caseSchema } from './schema.js';
import { scopeOf } from './scope.js';
import { monthFrom } from './series.js';
import { checkShape } from './shape.js';
import { readSystem } from './system.js';

export { caseJsonSchema, type CaseDocument } from './schema.js';

/** Reads a case file, YAML or JSON, and the CSV files that it names. */
export function readCase(path: string, folder: CaseFolder = openCaseFolder(dirname(path))): Case {
  return interpretDocument(path, folder.read(basename(path)), (document) => interpretCase(document, folder.read));
}

/** Reads a case that is written in code, in the shape of a case file. */
export function parseCase(document: unknown): Case {
  return interpretCase(document, () => {
    throw new InputError('A case written in code has no folder for CSV files. Give the values in the case itself.');
  });
}

function interpretCase(document: unknown, read: CaseFolder['read']): Case {
  const entries = checkShape(caseSchema, document);
  const tables = new Map<string, Table>();
  const table = (fileName: string) => {
    const parsed = tables.get(fileName) ?? parseTable(fileName, read(fileName));
    tables.set(fileName, parsed);
    return parsed;
  };
  const scope = scopeOf(entries, { firstMonth: monthFrom(entries.firstMonth), table });
  const system = readSystem(entries, scope);
  const inflows = field(entries, 'inflows', (entry) => readInflows(entry, system.hydros, scope));
  const study: Case = { source: entries.source, system, inflows, asks: entries.asks, ignored: entries.ignored };
  // Leaves plain JSON data, without the keys that are undefined.
  return JSON.parse(JSON.stringify(study)) as Case;
}
