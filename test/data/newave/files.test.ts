import { readdirSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { loadCase } from '../../../data/load.js';
import { folderWith } from '../case/cases.js';
import { read, refusalOf, SMALL } from './edits.js';

const clean = read(SMALL);
const under = (folder: string) => Object.fromEntries([...SMALL].map(([name, bytes]) => [folder + name, bytes]));
const saved = (archive: Uint8Array) => join(folderWith({ 'deck.zip': archive }), 'deck.zip');
const zipped = (files, options = {}) => saved(zipSync(files, options));
const refusal = (path: string) => refusalOf(() => loadCase(path));
const NOTHING = new Uint8Array();

describe.each([
  ['a folder', folderWith],
  ['a zip', zipped],
])('%s', (_, holding) => {
  test.each(['', 'março/', 'a/b/c/d/e/f/g/h/'])('may have the deck at %j, beside other files', (folder) => {
    const others = { '__MACOSX/._caso.dat': NOTHING, [`${folder}notes.pdf`]: NOTHING };
    const { study, files } = loadCase(holding({ ...under(folder), ...others }));
    expect(study).toEqual(clean);
    expect([...files.keys()].sort()).toEqual([...SMALL.keys()].sort());
  });

  test('with two decks is refused, and both are named', () => {
    expect(refusal(holding({ ...under('jan/'), ...under('feb/') }))).toMatch('holds 2 decks, in feb, jan. Give the');
  });

  test('that holds the deck in another zip is read, but a zip within that is only named', () => {
    const inner = zipSync(under(''));
    expect(loadCase(holding({ 'NW.zip': inner })).study).toEqual(clean);
    expect(refusal(holding({ 'all.zip': zipSync({ 'NW.zip': inner }) }))).toMatch(
      /has no caso.dat.*\(all.zip\/NW.zip\)/,
    );
  });

  test('nested too deep is refused', () => {
    expect(refusal(holding(under('a/'.repeat(9))))).toMatch('nested more than 8 deep');
  });
});

describe('a zip', () => {
  test('may be uncompressed, and have backslashes in its paths', () => {
    expect(loadCase(zipped(under('decks\\march\\'), { level: 0 })).study).toEqual(clean);
  });

  test('with two files that differ only in letter case is refused', () => {
    expect(refusal(zipped({ ...under(''), 'TERM.DAT': NOTHING }))).toMatch('holds term.dat and TERM.DAT. Keep only');
  });

  test.each(['../out.dat', 'a/../../out.dat', '..\\out.dat', '/out.dat', 'C:\\out.dat'])(
    'that holds %j is refused, and nothing is written',
    (path) => {
      const folder = folderWith({ 'in/deck.zip': zipSync({ ...under(''), [path]: NOTHING }) });
      expect(refusal(join(folder, 'in/deck.zip'))).toMatch('a path that leads outside it');
      expect(readdirSync(folder, { recursive: true })).toEqual(['in', join('in', 'deck.zip')]);
    },
  );

  test('with too many files is refused', () => {
    const many = Object.fromEntries(Array.from({ length: 10_001 }, (_, index) => [`${index}.txt`, NOTHING]));
    expect(refusal(zipped(many, { level: 0 }))).toMatch('holds more than 10000 files');
  });

  test('never inflates a file beyond the limit, whatever size it declares', () => {
    const archive = Buffer.from(zipSync({ ...under(''), 'caso.dat': new Uint8Array(2 ** 24 + 1) }, { level: 1 }));
    expect(refusal(saved(archive))).toMatch('caso.dat is over the limit of 16 MiB');
    archive.writeUInt32LE(100, archive.indexOf('PK\x01\x02') + 24);
    expect(refusal(saved(archive))).toMatch('is damaged: caso.dat fails its checksum');
  });

  test('that is cut short, altered, encrypted or no zip at all is refused', () => {
    const archive = () => Buffer.from(zipSync(under(''), { level: 0 }));
    const changed = (marker: string, offset: number) => {
      const bytes = archive();
      bytes[bytes.indexOf(marker) + offset] ^= 1;
      return saved(bytes);
    };
    expect(refusal(saved(archive().subarray(0, 5000)))).toMatch('is damaged: it is truncated');
    expect(refusal(changed('NASCENTE', 0))).toMatch('is damaged: confhd.dat fails its checksum');
    expect(refusal(changed('PK\x01\x02', 8))).toMatch('caso.dat is encrypted');
    expect(refusal(saved(Buffer.from('Rar!')))).toMatch('is not a zip archive');
  });

  test('over the limit is refused unread', () => {
    const path = saved(NOTHING);
    truncateSync(path, 2 ** 29 + 1);
    expect(refusal(path)).toMatch('is over the limit of 512 MiB');
  });
});

test('a link that leads back to its own folder is not followed', () => {
  const folder = folderWith(under('deck/'));
  symlinkSync(folder, join(folder, 'again'));
  expect(loadCase(folder).study).toEqual(clean);
});
