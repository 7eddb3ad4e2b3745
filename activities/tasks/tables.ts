import { join } from 'node:path';
import { exportedTables } from '../../data/export/contents.js';
import { csvChunks } from '../../data/export/csv.js';
import { fileOf, type Format } from '../../data/export/options.js';
import { resultTables } from '../../data/export/results.js';
import { readDefinition } from '../../data/run/definition.js';
import { RESULTS } from '../../data/run/layout.js';
import type { RunResult } from '../../data/run/results.js';
import { writeDurably } from '../../data/store/files.js';
import type { Thread } from './tasks.js';

/** Most threads never write a table, and so never load the library. */
const parquet = () => import('../../data/export/parquet.js');

export async function publishResults({ store }: Thread, result: RunResult): Promise<void> {
  const { parquetBytes } = await parquet();
  for (const [name, table] of Object.entries(await resultTables(store, await readDefinition(store), result))) {
    await store.write(`${RESULTS}/${fileOf(name, 'parquet')}`, await parquetBytes(table));
  }
}

export async function exportTable(
  { store }: Thread,
  { name, out, format, simulation }: { name: string; out: string; format: Format; simulation?: string },
): Promise<void> {
  const table = (await exportedTables(store, await readDefinition(store), simulation))[name];
  const chunks = format === 'parquet' ? (await parquet()).parquetChunks(table) : csvChunks(table, format);
  await writeDurably([[join(out, fileOf(name, format)), chunks]]);
}
