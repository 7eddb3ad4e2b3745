import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { parquetChunks } from '../../../data/export/parquet.js';

const parquetBytes = (table) => buffer(parquetChunks(table));
const columns = [
  { name: 'usina', type: 'string' },
  { name: '1951', type: 'double' },
  { name: 'estágio', type: 'int' },
  { name: 'data, início', type: 'date' },
  { name: 'c0', type: 'boolean' },
];
const ROWS = [
  ['TRÊS MARIAS 水', NaN, -2147483648, new Date('1931-01-01'), true],
  [null, null, null, null, null],
  ['', -0, 0, new Date(0), false],
  ['São Simão', -Infinity, 2147483647, new Date('2025-02-28T12:34:56.789Z'), null],
  ['Itaipu', 0.1, 7, new Date('2018-01-01'), true],
];

async function readBack(table) {
  const file = new Uint8Array(await parquetBytes(table)).buffer;
  const metadata = parquetMetadata(file);
  const names = metadata.schema.slice(1).map(({ name }) => name);
  const rows = (await parquetReadObjects({ file })).map((row) => names.map((name) => row[name]));
  return { names, rows, groups: metadata.row_groups.length };
}

test('NaN, nulls, dates, accents and the order of columns read back as written', async () => {
  const { names, rows } = await readBack({ columns, rows: ROWS });
  expect(names).toEqual(['usina', '1951', 'estágio', 'data, início', 'c0']);
  expect(rows).toEqual(ROWS);
});

test('an empty table keeps its columns', async () => {
  expect(await readBack({ columns, rows: [] })).toMatchObject({ names: columns.map(({ name }) => name), rows: [] });
});

test('any table reads back as written', async () => {
  const cells = [
    fc.string({ unit: 'grapheme' }),
    fc.double(),
    fc.integer(),
    fc.date({ noInvalidDate: true }),
    fc.boolean(),
  ];
  const tables = fc.array(fc.tuple(...cells.map((cell) => fc.option(cell, { freq: 3 }))), {
    maxLength: 40,
    size: 'max',
  });
  const readsBack = async (rows) => void expect((await readBack({ columns, rows })).rows).toEqual(rows);
  await fc.assert(fc.asyncProperty(tables, readsBack), { seed: 1, numRuns: 100 });
});

test.for([
  [32_768, 1],
  [5 * 32_768 + 1, 6],
])('%i rows read back from %i row groups, whichever row ends a group', async ([length, groups]) => {
  const rows = Array.from({ length }, (_, r) => ROWS[r % ROWS.length]);
  const read = await readBack({ columns, rows: rows.values() });
  expect([read.rows.length, read.groups]).toEqual([length, groups]);
  const plain = (cell) => (cell instanceof Date ? cell.getTime() : cell);
  expect(read.rows.find((row, r) => row.some((cell, c) => !Object.is(plain(cell), plain(rows[r][c]))))).toBeUndefined();
});

test('the same rows give the same bytes, whole or in parts', async () => {
  async function* parts() {
    yield ROWS.slice(0, 1);
    yield [];
    yield ROWS.slice(1);
  }
  expect(await parquetBytes({ columns, rows: parts() })).toEqual(await parquetBytes({ columns, rows: ROWS }));
});

test('a cell that would be garbled is refused, with its row and column', async () => {
  const write = (...rows) => parquetBytes({ columns: [{ name: 'n', type: 'int' }], rows });
  await expect(write([1], [1.5])).rejects.toThrow('Row 2, column n: 1.5 is not of type int');
  await expect(write([2 ** 31])).rejects.toThrow('Row 1, column n');
  await expect(write([1, 2])).rejects.toThrow('Row 1 has 2 cells for 1 columns');
});
