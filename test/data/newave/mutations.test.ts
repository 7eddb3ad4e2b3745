import { join } from 'node:path';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { writeCase } from '../../../data/case/write.js';
import { loadCase } from '../../../data/load.js';
import { InputError } from '../../../model/input-error.js';
import { folderWith } from '../case/cases.js';
import { isText, read, SMALL, textOf, withFile, withSettings } from './edits.js';

const LOCATED = /^[\w-]+\.(dat|csv) (line|record) \d+[,: ]/;
const textFile = fc.constantFrom(...[...SMALL.keys()].filter(isText));
const position = fc.nat(1e6);

/** Every deck gives a located error or a case. Some of the cases also face the checks that a case file must pass. */
function expectCaseOrLocatedError(decks, numRuns: number) {
  const folder = folderWith();
  const outcomes = { read: 0, refused: 0 };
  for (const files of fc.sample(fc.noBias(decks), { seed: 1, numRuns })) {
    let study;
    try {
      study = read(files);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(LOCATED);
      expect(error.message).not.toMatch(/undefined|\[object/);
      outcomes.refused++;
      continue;
    }
    // JSON has no NaN or Infinity.
    expect(JSON.parse(JSON.stringify(study))).toEqual(study);
    if (outcomes.read++ % 20 === 0) expect(loadCase(writeCase(study, folder)).study).toEqual(study);
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(numRuns / 20);
}

test('characters typed, overwritten or cut anywhere', () => {
  const typed = fc.constantFrom('', ...'0199 .-,;\'"\n\t\0Xé', '999', 'POS', '1e99', 'NaN');
  const decks = fc.tuple(textFile, position, fc.constantFrom(0, 1, 1, 1, 4, 40, 1e6), typed);
  expectCaseOrLocatedError(
    decks.map(([name, at, removed, inserted]) => {
      const text = textOf(name);
      return withFile(name, text.slice(0, at % text.length) + inserted + text.slice((at % text.length) + removed));
    }),
    200,
  );
});

test('a number replaced by another within its columns', () => {
  const value = fc.constantFrom(...'0 0 1 2 3 4 6 -1 11 12 13 99 100 301 999 1981 2029 2031 2032 9e8 1e-9'.split(' '));
  expectCaseOrLocatedError(
    fc.tuple(textFile, position, value).map(([name, at, written]) => {
      const text = textOf(name);
      const numbers = [...text.matchAll(/-?[\d.]*\d\.?/g)];
      const { 0: old, index } = numbers[at % numbers.length] ?? { 0: '', index: 0 };
      const [cell, end] = [written.padStart(old.length), index + old.length];
      return withFile(name, text.slice(0, Math.max(0, end - cell.length)) + cell + text.slice(end));
    }),
    200,
  );
});

test('lines dropped, repeated or moved', () => {
  expectCaseOrLocatedError(
    fc.tuple(textFile, position, position, fc.boolean(), fc.boolean()).map(([name, from, to, drops, inserts]) => {
      const lines = textOf(name).split('\n');
      const line = lines[from % lines.length];
      if (drops) lines.splice(from % lines.length, 1);
      if (inserts || !drops) lines.splice(to % lines.length, 0, line);
      return withFile(name, lines.join('\n'));
    }),
    100,
  );
});

test('any mix of switches', () => {
  const lines = [6, 9, 20, 22, 33, 34, 37, 41, 43, 47, 51, 55, 56, 57, 61, 63, 64, 78, 79, 81, 83, 87, 91, 92];
  const settings = fc.array(fc.tuple(fc.constantFrom(...lines), fc.constantFrom(0, 0, 1, 1, 2, 12)), { maxLength: 6 });
  expectCaseOrLocatedError(
    settings.map((values) => withSettings(Object.fromEntries(values))),
    100,
  );
});

test('any value in the binary files', () => {
  const mainWords = [40, 44, 64, 68, 80, 152, 156, 176, 536, 540, 692, 724].map((offset) => offset / 4);
  const place = fc.oneof(
    fc.tuple(fc.constant('hidr.dat'), fc.nat(6 * 198 - 1)),
    fc.tuple(
      fc.constant('hidr.dat'),
      fc.tuple(fc.nat(5), fc.constantFrom(...mainWords)).map(([plant, word]) => 198 * plant + word),
    ),
    fc.tuple(fc.constant('vazoes.dat'), fc.nat(5)),
  );
  const value = fc.constantFrom(0, 1, -1, 2, 100, 1e4, 1e9, 1e19, 1e-30, NaN, Infinity);
  expectCaseOrLocatedError(
    fc.tuple(place, value, fc.boolean()).map(([[name, word], number, asInteger]) => {
      const bytes = Buffer.from(SMALL.get(name));
      if (asInteger) bytes.writeInt32LE(number | 0, 4 * word);
      else bytes.writeFloatLE(number, 4 * word);
      return withFile(name, bytes);
    }),
    100,
  );
});

test('a damaged zip gives the same case or is refused', () => {
  const archive = Buffer.from(zipSync(Object.fromEntries(SMALL)));
  const listing = archive.length - archive.indexOf('PK\x01\x02');
  const clean = read(SMALL);
  const damage = fc.tuple(fc.oneof(fc.nat(archive.length - 1), fc.nat(listing), fc.nat(21)), fc.nat(255));
  for (const [fromEnd, byte] of fc.sample(fc.noBias(damage), { seed: 1, numRuns: 50 })) {
    const bytes = Buffer.from(archive);
    bytes[bytes.length - 1 - fromEnd] = byte;
    try {
      expect(loadCase(join(folderWith({ 'deck.zip': bytes }), 'deck.zip')).study).toEqual(clean);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
});
