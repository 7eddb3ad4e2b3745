import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { LostFileError, Store } from '../../../data/store/store.js';
import { test } from '../../workers/sandbox.js';

/** From FIPS 180-2. */
const SHA256_OF_ABC = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';

test('a file has its hash beside it as sha256sum writes it, however many write it at once', async ({ dir }) => {
  const refs = await Promise.all([1, 2, 3].map(() => new Store(dir).write('a/b.txt', 'abc')));
  expect(refs[0]).toEqual({ path: 'a/b.txt', sha256: SHA256_OF_ABC });
  expect(readdirSync(join(dir, 'a'))).toEqual(['b.txt', 'b.txt.sha256']);
  expect(readFileSync(join(dir, 'a/b.txt.sha256'), 'utf8')).toBe(`${SHA256_OF_ABC}  b.txt\n`);
});

test('a file that is damaged, or is not the one referred to, is lost', async ({ dir }) => {
  const damaged = [];
  const store = new Store(dir, (path) => damaged.push(path));
  const ref = await store.write('b.txt', 'abc');
  await store.write('b.txt', 'abd');
  await expect(store.readJson(ref)).rejects.toThrow(LostFileError);
  writeFileSync(join(dir, 'b.txt'), 'abe');
  expect(await store.find('b.txt')).toBeUndefined();
  expect(damaged).toEqual(['b.txt']);
});

test('no path leads out of the folder', async ({ dir }) => {
  await expect(new Store(join(dir, 'run')).write('../run-2/b.txt', 'abc')).rejects.toThrow('lies outside');
  expect(readdirSync(dir)).toEqual([]);
});

test('rows come back exactly, over several record batches', async ({ dir }) => {
  const store = new Store(dir);
  const row = (length) => ({
    name: 'Ribeirão',
    cost: -Infinity,
    cuts: new Float64Array(length).fill(0.1),
    status: Uint8Array.of(1, 2),
  });
  const rows = [row(2), row(0), row(2 ** 19), row(3)];
  const shape = ({ cuts, ...rest }) => ({ ...rest, length: cuts.length, exact: cuts.every((cut) => cut === 0.1) });
  expect((await store.readRows(await store.writeRows('rows.arrow', rows))).map(shape)).toEqual(rows.map(shape));
});

test('a file of over 2 GiB is written, checked and read back', async ({ dir }) => {
  const store = new Store(dir);
  const cuts = new Float64Array(2 ** 22);
  function* rows() {
    for (let t = 0; t < 66; t++) yield { t, cuts: cuts.fill(t, -1) };
  }
  const ref = await store.writeRows('policy.arrow', rows());
  expect(statSync(join(dir, 'policy.arrow')).size).toBeGreaterThan(2 ** 31);
  let count = 0;
  for await (const row of store.rows(ref))
    expect([row.t, row.cuts.length, row.cuts.at(-1)]).toEqual([count, 2 ** 22, count++]);
  expect(count).toBe(66);
});
