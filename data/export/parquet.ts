import { setImmediate as nextTurn } from 'node:timers/promises';
import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { checkedParts, type Cell, type ColumnType, type Table } from './table.js';

const ROWS_PER_GROUP = 32_768;

const PARQUET_TYPES: Record<ColumnType, Pick<SchemaElement, 'type' | 'converted_type'>> = {
  int: { type: 'INT32' },
  double: { type: 'DOUBLE' },
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  date: { type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' },
  boolean: { type: 'BOOLEAN' },
};

/** Counts all that was written, and holds only what has not been taken. */
class Outlet extends ByteWriter {
  take(): Uint8Array {
    const bytes = this.getBytes().slice();
    this.index = 0;
    return bytes;
  }
}

/** The file, a row group at a time. The same table always gives the same bytes. */
export async function* parquetChunks(table: Table): AsyncGenerator<Uint8Array> {
  const { columns } = table;
  const schema: SchemaElement[] = [
    { name: 'root', num_children: columns.length },
    ...columns.map(({ name, type }) => ({ name, repetition_type: 'OPTIONAL' as const, ...PARQUET_TYPES[type] })),
  ];
  const outlet = new Outlet();
  const writer = new ParquetWriter({ writer: outlet, schema, statistics: false });
  let group = columns.map((): Cell[] => []);
  const writeGroup = async () => {
    // Values seldom repeat, and a dictionary would take −0 for 0.
    const columnData = columns.map(({ name, type }, c) => {
      return { name, data: group[c], offsetIndex: false, encoding: type === 'double' ? ('PLAIN' as const) : undefined };
    });
    await writer.write({ columnData, rowGroupSize: ROWS_PER_GROUP });
    group = columns.map(() => []);
  };
  for await (const part of checkedParts(table)) {
    for (const row of part) {
      for (let c = 0; c < row.length; c++) group[c].push(row[c]);
      if (group[0].length < ROWS_PER_GROUP) continue;
      await writeGroup();
      yield outlet.take();
      await nextTurn();
    }
  }
  if (group[0].length > 0) await writeGroup();
  await writer.finish();
  yield outlet.take();
}
