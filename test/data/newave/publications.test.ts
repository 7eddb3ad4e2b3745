import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { loadCase } from '../../../data/load.js';
import { loadCase as loadStudy, resume, train, verify } from '../../../index.js';
import { folderWith } from '../case/cases.js';
import { refusalOf, replaced, SMALL, withSettings } from './edits.js';

const NOTHING = new Uint8Array();
const titled = (title: string, files = SMALL) => Object.fromEntries(replaced('dger.dat', /^.*/, title, files));
const deck = (title: string, files = SMALL) => zipSync(titled(title, files), { level: 1 });
const saved = (entries) => join(folderWith({ 'NW.zip': zipSync(entries, { level: 0 }) }), 'NW.zip');
const dated = (bytes, day: number) => [bytes, { mtime: new Date(2030, 1, day) }];
const titleOf = (path: string, publication?) => loadCase(path, { publication }).study.system.name;

const [FIRST, SECOND] = [deck('first'), deck('second')];
const both = {
  'Leia-me.pdf': NOTHING,
  'NW_2aPublicacao.zip': dated(SECOND, 1),
  'NW_1aPublicacao.zip': dated(FIRST, 2),
};

describe('of several publications', () => {
  test('the latest is read, and the case says so', () => {
    const { study, publication } = loadCase(saved(both));
    expect(study.system.name).toBe('second');
    expect(publication).toMatchObject({ name: 'NW_2aPublicacao.zip', number: 2 });
    expect(study.ignored[0]).toMatch(/^NW_2aPublicacao.zip: this is the latest of 2.*--publication 1 reads NW_1a/);
  });

  test.each([1, '1', 'nw_1apublicacao.zip', '1aPub'])('%j picks the first', (publication) => {
    expect(loadStudy(saved(both), { publication }).system.name).toBe('first');
  });

  test.each([3, 'Publicacao', 'none'])('%j is refused with the choices', (publication) => {
    expect(refusalOf(() => titleOf(saved(both), publication))).toMatch('Give one of 1 (NW_1aPublicacao.zip), 2 (NW_2a');
  });

  test.each([
    ['the highest number in a name', { '10ª publicação.zip': dated(SECOND, 1), '9ª publicação.zip': dated(FIRST, 2) }],
    ['a republication', { 'NW_Republicacao.zip': dated(SECOND, 1), 'NW_original.zip': dated(FIRST, 2) }],
    ['the newest file', { 'a.zip': dated(SECOND, 2), 'b.zip': dated(FIRST, 1) }],
    ['among decks only', { 'a.zip': dated(SECOND, 1), 'saidas.zip': dated(zipSync({ 'pmo.dat': NOTHING }), 2) }],
    ['a folder', { Publicacao_2: titled('second'), Publicacao_1: titled('first') }],
    ['read though an earlier one is broken', { ...both, 'NW_1aPublicacao.zip': zipSync({ 'caso.dat': NOTHING }) }],
  ])('the latest is %s', (_, entries) => {
    expect(titleOf(saved(entries))).toBe('second');
  });

  test('a damaged one is not passed over', () => {
    const cut = saved({ ...both, 'NW_2aPublicacao.zip': SECOND.subarray(0, 5000) });
    expect(refusalOf(() => titleOf(cut))).toMatch('NW.zip/NW_2aPublicacao.zip is damaged');
  });
});

test('decks of different months are not publications of one, but can be named', () => {
  const path = saved({ 'march.zip': FIRST, 'april.zip': deck('later', withSettings({ 6: 4 })) });
  expect(refusalOf(() => titleOf(path))).toMatch(/holds 2 decks, which start in different months.*--publication/);
  expect(titleOf(path, 'april')).toBe('later');
});

test('a way of reading is refused if it is unknown, or there is no deck to read', () => {
  expect(() => loadStudy('example', { hydraulics: 'old' })).toThrow('Give newave or simple');
  expect(() => loadStudy('example', { publication: 1 })).toThrow('this case is not one');
  expect(() => loadStudy(saved(titled('only')), { publication: 2 })).toThrow('It holds one deck');
});

describe('the limits hold for the archives together', () => {
  const refusal = (entries) => refusalOf(() => loadCase(saved(entries)));

  test('on depth, paths and the number of files', () => {
    expect(refusal({ 'a/b/c/d/NW.zip': zipSync({ 'e/f/g/h': titled('deep') }) })).toMatch('nested more than 8 deep');
    expect(refusal({ 'NW.zip': zipSync({ '../caso.dat': NOTHING }) })).toMatch('a path that leads outside it');
    const many = zipSync(Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [i, NOTHING])), { level: 0 });
    expect(refusal({ 'a.zip': many, 'b.zip': many })).toMatch('holds more than 10000 files');
  });

  test('on size, before anything is inflated', () => {
    const archive = Buffer.from(zipSync({ 'a.zip': [NOTHING, { level: 0 }], 'b.zip': [NOTHING, { level: 0 }] }));
    for (const record of [archive.indexOf('PK\x01\x02'), archive.lastIndexOf('PK\x01\x02')])
      archive.writeUInt32LE(300 * 2 ** 20, record + 24);
    const path = join(folderWith({ 'NW.zip': archive }), 'NW.zip');
    expect(refusalOf(() => loadCase(path))).toMatch('are over the limit of 512 MiB');
  });
});

test('a run keeps its publication and its hydraulics when it is repeated, resumed and verified', async () => {
  const [path, out] = [saved(both), join(folderWith(), 'run')];
  const small = { stages: 2, paths: 2, openings: 2, iterations: 1, guide: 0 };
  const asked = { ...small, publication: 1, hydraulics: 'simple' };
  const options = { temporal: false, threads: 1, logLevel: 'silent' };
  const { lowerBound } = await train(path, out, asked, options);
  const converted = loadStudy(path, { publication: 1, hydraulics: 'simple' });
  expect((await train(converted, join(folderWith(), 'run'), small, options)).lowerBound).toBe(lowerBound);
  await expect(train(converted, join(folderWith(), 'run'), { hydraulics: 'newave' }, options)).rejects.toThrow(
    'read from one already',
  );

  expect((await train(path, out, { ...asked, publication: '1aPub' }, options)).lowerBound).toBe(lowerBound);
  await expect(train(path, out, { ...small, hydraulics: 'simple' }, options)).rejects.toThrow(
    '--publication was 1 and is now not given',
  );
  await expect(train(path, out, { ...small, publication: 1 }, options)).rejects.toThrow('--hydraulics was "simple"');

  for (const lost of ['inputs/dger.dat', 'case.json', 'result.json']) rmSync(join(out, lost));
  expect((await resume(out, {}, options)).lowerBound).toBe(lowerBound);
  expect(await verify(out)).toMatchObject({ ok: true });
});
