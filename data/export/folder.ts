/** Where an export goes, and in which format. */
import { readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../model/input-error.js';
import { pldShape } from '../settings/schema.js';
import { errorCode, unlessMissing, writeDurably } from '../store/files.js';

export const exportSchema = z
  .strictObject({
    out: z.string().min(1).describe('where to write the tables; "export" in the run folder by default'),
    format: z
      .enum(['parquet', 'csv', 'excel', 'xlsx'])
      .describe('Parquet by default; "excel" is CSV for a Brazilian Excel, and "xlsx" one workbook'),
    tables: z.array(z.string().min(1)).min(1).describe('only these tables, such as CMO_SBM,EARMF_SIN'),
    simulation: z.string().min(1).describe("which of a training's simulations; the latest by default"),
  })
  .partial()
  .extend(pldShape);

export type ExportSettings = z.infer<typeof exportSchema>;
export type Format = NonNullable<ExportSettings['format']>;

export const WORKBOOK = 'cascata.xlsx';

export const fileOf = (table: string, format: Format) => `${table}.${format === 'parquet' ? 'parquet' : 'csv'}`;

/** It lists the folder's tables, so that the next export replaces those and no others. */
const LIST = 'export.json';

const listSchema = z.object({
  /** Tells one run's results from another's. */
  cascataSource: z.string(),
  files: z.array(z.string().regex(/^(\w+\/)?\w+\.(parquet|csv|xlsx)$/)),
});

function parseList(text: string) {
  try {
    return listSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

/** Makes way for `files`. Earlier tables stay if they come from the same source, and otherwise go. */
export async function claimFolder(folder: string, source: string, files: readonly string[]): Promise<void> {
  const text = await unlessMissing(readFile(join(folder, LIST), 'utf8'));
  const earlier = text === undefined ? undefined : parseList(text);
  for (const file of earlier ? files.filter((file) => !earlier.files.includes(file)) : [LIST, ...files]) {
    if (!(await unlessMissing(stat(join(folder, file))))) continue;
    throw new InputError(
      `${join(folder, file)} exists, and no export wrote it. Give --out another folder, or move it.`,
    );
  }
  const kept = earlier?.cascataSource === source ? earlier.files : [];
  for (const file of earlier?.files ?? []) if (!kept.includes(file)) await rm(join(folder, file), { force: true });
  const list: z.infer<typeof listSchema> = { cascataSource: source, files: [...new Set([...kept, ...files])] };
  try {
    await writeDurably(join(folder, LIST), `${JSON.stringify(list, null, 2)}\n`);
  } catch (error) {
    const code = errorCode(error);
    throw code ? new InputError(`Tables cannot be written to ${folder} (${code}). Give --out another folder.`) : error;
  }
}
