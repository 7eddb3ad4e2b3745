import { z } from 'zod';

export const exportSchema = z
  .strictObject({
    out: z.string().min(1).describe('where to write the tables; "export" in the run folder by default'),
    format: z.enum(['parquet', 'csv', 'excel']).describe('Parquet by default; "excel" is CSV for a Brazilian Excel'),
    tables: z.array(z.string().min(1)).min(1).describe('only these tables, such as CMO_SBM,EARMF_SIN'),
    simulation: z.string().min(1).describe("which of a training's simulations; the latest by default"),
  })
  .partial();

export type ExportSettings = z.infer<typeof exportSchema>;
export type Format = NonNullable<ExportSettings['format']>;

export const fileOf = (table: string, format: Format) => `${table}.${format === 'parquet' ? 'parquet' : 'csv'}`;
