import { text } from 'node:stream/consumers';
import type { PlaneFitError } from '../../model/system/planes.js';
import { csvChunks } from './csv.js';
import { tableOf } from './table.js';

const COLUMNS = {
  plant: 'int',
  name: 'string',
  planes: 'int',
  rmsShare: 'double',
  maxShare: 'double',
  constantRmsShare: 'double',
  constantMaxShare: 'double',
} as const;

/** plane-fit.csv, unless no plant has planes to report on. */
export async function planeFitFiles(errors: readonly PlaneFitError[]): Promise<Record<string, string>> {
  if (errors.length === 0) return {};
  const names = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  const rows = errors.map((error) => names.map((name) => error[name]));
  return { 'plane-fit.csv': await text(csvChunks(tableOf(COLUMNS, rows), 'csv')) };
}
