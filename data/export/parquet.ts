import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FieldDefinition, PageData } from '@dsnp/parquetjs';
// The package's own entry point also loads its reader, and with that a client for S3.
import { ParquetSchema } from '@dsnp/parquetjs/dist/lib/schema.js';
import { ParquetWriter } from '@dsnp/parquetjs/dist/lib/writer.js';
import { checkedParts, type Cell, type Column, type ColumnType, type Table } from './table.js';

const ROWS_PER_GROUP = 32_768;

const PARQUET_TYPES: Record<ColumnType, FieldDefinition['type']> = {
  int: 'INT32',
  double: 'DOUBLE',
  string: 'UTF8',
  date: 'TIMESTAMP_MILLIS',
  boolean: 'BOOLEAN',
};

/** The file, a row group at a time. The same table always gives the same bytes. */
export async function* parquetChunks(table: Table): AsyncGenerator<Uint8Array> {
  // The library does not await all its writes, so a failing sink would crash the process. It writes to this list.
  const written: Uint8Array[] = [];
  const list = {
    write(chunk: Uint8Array, done: () => void) {
      written.push(chunk);
      done();
    },
    end: (done: () => void) => done(),
  } as Parameters<typeof ParquetWriter.openStream>[1];
  const options = { rowGroupSize: ROWS_PER_GROUP, pageSize: ROWS_PER_GROUP, pageIndex: false, useDataPageV2: false };
  const writer = await ParquetWriter.openStream(schemaOf(table.columns), list, options);

  let pages = emptyPages(writer, table.columns);
  let buffered = 0;
  for await (const part of checkedParts(table)) {
    for (const row of part) {
      if (buffered < ROWS_PER_GROUP - 1) {
        for (let c = 0; c < row.length; c++) append(pages[c], row[c]);
        writer.rowBuffer.rowCount = writer.rowBuffer.pageRowCount = ++buffered;
        continue;
      }
      // appendRow is slow, but it is what makes the library encode a full group.
      await writer.appendRow(Object.fromEntries(row.map((cell, c) => [keyOf(c), cell])));
      pages = emptyPages(writer, table.columns);
      buffered = 0;
      yield* written.splice(0);
      await nextTurn();
    }
  }
  await writer.close();
  yield* written;
}

/** Fields are keyed by position and named afterwards: as an object's key, a name such as "1951" would move first. */
const keyOf = (column: number) => `c${column}`;

function schemaOf(columns: readonly Column[]): ParquetSchema {
  const fields = columns.map(({ type }, c): [string, FieldDefinition] => [
    keyOf(c),
    // The library's statistics go wrong around NaN and nulls, and readers that filter would trust them.
    { type: PARQUET_TYPES[type], optional: true, compression: 'SNAPPY', statistics: false },
  ]);
  const schema = new ParquetSchema(Object.fromEntries(fields));
  schema.fieldList.forEach((field, c) => Object.assign(field, { name: columns[c].name, path: [columns[c].name] }));
  return schema;
}

/** A column's present values, and for each row a definition level: 1 if present, 0 if null. */
interface Page {
  values: (number | string | boolean)[];
  dlevels: number[];
}

/** Gives the writer column buffers that we fill directly, which is several times faster than its own shredding. */
function emptyPages(writer: ParquetWriter, columns: readonly Column[]): Page[] {
  const pages = columns.map((): Page => ({ values: [], dlevels: [] }));
  const columnData = (page: Page) => ({ ...page, rlevels: [], distinct_values: new Set(), count: 0 }) as PageData;
  writer.rowBuffer = {
    rowCount: 0,
    pageRowCount: 0,
    columnData: Object.fromEntries(columns.map(({ name }, c) => [name, columnData(pages[c])])),
    pages: Object.fromEntries(columns.map(({ name }) => [name, []])),
  };
  return pages;
}

function append(page: Page, cell: Cell): void {
  page.dlevels.push(cell === null ? 0 : 1);
  if (cell !== null) page.values.push(cell instanceof Date ? cell.getTime() : cell);
}
