import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { expect } from 'vitest';

export async function readTable(folder: string, name: string) {
  const { buffer } = new Uint8Array(readFileSync(join(folder, `${name}.parquet`)));
  return parquetReadObjects({ file: buffer });
}

export const matching = (rows, fields) =>
  rows.filter((row) => Object.entries(fields).every(([key, value]) => row[key] === value));

export const total = (rows, key = 'valor') => rows.reduce((sum, row) => sum + row[key], 0);

/** For each table, a function that adds up the values of the rows that have the given fields. */
export async function sums(folder: string, names: string[]) {
  const tables = await Promise.all(names.map((name) => readTable(folder, name)));
  return tables.map((rows) => (fields) => total(matching(rows, fields)));
}

export function expectNear(value: number, wanted: number, tolerance = 1e-6) {
  expect(Math.abs(value - wanted), `${value} against ${wanted}`).toBeLessThan(tolerance * (1 + Math.abs(wanted)));
}
