import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCase, readCase } from '../../../data/case/read.js';
import { writeCase } from '../../../data/case/write.js';
import { InputError } from '../../../model/input-error.js';
import { warningsAbout } from '../../../model/system/plausibility.js';
import { EVERYTHING, folderWith } from './cases.js';

/** JSON turns NaN and Infinity into null, which a case may hold only in a gap or for a forebay that is not fixed. */
function expectNoNull(study) {
  const skipped = (key: string, value: unknown) => (key === 'history' || key === 'fixedForebayM' ? undefined : value);
  expect(JSON.stringify(study, skipped)).not.toMatch(/[[,:]null/);
  expect(warningsAbout(study).join()).not.toContain('NaN');
}

/** Whether the case was read. */
function isRead(read: () => unknown, place: RegExp): boolean {
  let study;
  try {
    study = read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(place);
    return false;
  }
  expectNoNull(study);
  return true;
}

test('files with damaged text give a case or an error with a line and a column', () => {
  const folder = folderWith();
  writeCase(parseCase(EVERYTHING), folder);
  const files = new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
  const tables = [...files.keys()].filter((name) => name.endsWith('.csv'));
  const damage = fc.record({
    file: fc.oneof(fc.constant('case.yaml'), fc.constantFrom(...tables)),
    position: fc.noBias(fc.nat(1e6)),
    removed: fc.constantFrom(0, 1, 1, 2, 8, 60, 1e6),
    inserted: fc.constantFrom('', ...'09-.,;:"\'[]{}#&*!|\n\t\0é', '1e999', '.nan', '<<: ', '? ', '!!binary ', '\n- '),
  });
  const outcomes = fc.sample(damage, { seed: 1, numRuns: 600 }).map(({ file, position, removed, inserted }) => {
    const text = files.get(file);
    const start = position % text.length;
    const damaged = new Map(files).set(file, text.slice(0, start) + inserted + text.slice(start + removed));
    const read = (name: string) => {
      if (!damaged.has(name)) throw new InputError(`${name} does not exist.`);
      return Buffer.from(damaged.get(name));
    };
    return isRead(() => readCase('case.yaml', { read, used: new Map() }), /^case\.yaml line \d+, column \d+: /);
  });
  expect(new Set(outcomes)).toEqual(new Set([true, false]));
});

function pathsIn(value: unknown): string[][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [[key], ...pathsIn(inner).map((path) => [key, ...path])]);
}

test('any value replaced by another gives an error with its path, or a case that can be written and read back', () => {
  const numbers = [0, -1, 0.5, 13, 1e-320, 1e9, 1e16, 1e30, NaN, Infinity];
  const others = [undefined, null, true, '', 'Lake', 'Hub', 'unlimited', 'none', '0000-01', '9999-12', [], [[]], {}];
  const paths = pathsIn(EVERYTHING).filter((path) => !(Number(path.at(-1)) > 2));
  const change = fc.noBias(fc.tuple(fc.constantFrom(...paths), fc.constantFrom(...numbers, ...others)));
  const folder = folderWith();
  const outcomes = fc.sample(change, { seed: 1, numRuns: 800 }).map(([path, value]) => {
    const document = structuredClone(EVERYTHING);
    path.slice(0, -1).reduce((inner, key) => inner[key], document)[path.at(-1)] = value;
    if (!isRead(() => parseCase(document), /^\w+[.[:]/)) return false;
    const study = parseCase(document);
    expect(readCase(writeCase(study, folder)), `${path.join('.')} = ${JSON.stringify(value)}`).toEqual(study);
    return true;
  });
  expect(new Set(outcomes)).toEqual(new Set([true, false]));
});
