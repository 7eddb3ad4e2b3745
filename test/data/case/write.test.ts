import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { caseJsonSchema, parseCase, readCase } from '../../../data/case/read.js';
import { writeCase } from '../../../data/case/write.js';
import { exampleCase } from '../../../data/example/example.js';
import { KNOWN_OPTIMA } from '../../optima/cases.js';
import { describeWithReference } from '../../reference.js';
import { EVERYTHING, folderWith, small, TWO_VALLEYS } from './cases.js';

const readBack = (study) => readCase(writeCase(study, folderWith()));

test.each([
  ['a case with every field', () => parseCase(EVERYTHING)],
  ['the example', exampleCase],
  ['two valleys', () => readCase(join(TWO_VALLEYS, 'case.yaml'))],
  ...KNOWN_OPTIMA.filter(({ needsReference }) => !needsReference).map(({ name, study }) => [name, study] as const),
])('%s reads back as it was written', (_, study) => {
  expect(readBack(study())).toEqual(study());
});

describeWithReference('the four Brazilian reservoirs', () => {
  test('read back as they were written, with one opening in January and 82 later', () => {
    const study = KNOWN_OPTIMA.findLast(({ needsReference }) => needsReference).study();
    expect(study.inflows.stated.openings.map(({ length }) => length)).toEqual([1, 82, 82]);
    expect(readBack(study)).toEqual(study);
  });
});

test('any names read back, and none becomes a formula in a CSV file', () => {
  const awkward = ['=1+1', '-A', '@x', 'a,b', 'a;b', '"q"', 'Data', 'month', 'probability', '2', 'true', '~', ' x '];
  const name = fc.oneof(
    fc.constantFrom(...awkward, 'Lake', 'LAKE', 'Lake (2)', '__proto__', 'constructor', '<<', 'a\nb', 'values'),
    fc.string({ minLength: 1, unit: 'grapheme' }).map((text) => text.normalize('NFC')),
  );
  const study = parseCase(EVERYTHING);
  fc.assert(
    fc.property(fc.infiniteStream(name), (names) => {
      const renamed = JSON.parse(JSON.stringify(study), (key, value) => (key === 'name' ? names.next().value : value));
      const folder = folderWith();
      expect(readCase(writeCase(renamed, folder))).toEqual(renamed);
      for (const file of readdirSync(folder).filter((file) => file.endsWith('.csv')))
        expect(readFileSync(join(folder, file), 'utf8').split('\n')[0]).not.toMatch(/,\s*[=+\-@"]/);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a written case is written over, but not one that its owner has claimed', () => {
  const folder = folderWith();
  writeCase(parseCase(EVERYTHING), folder);
  const path = writeCase(parseCase(small()), folder);
  expect(readCase(path)).toEqual(parseCase(small()));
  const claimed = readFileSync(path, 'utf8').replace(/.*\n/, '');
  writeFileSync(path, claimed);
  expect(() => writeCase(parseCase(EVERYTHING), folder)).toThrow(/exists already/);
  expect(readFileSync(path, 'utf8')).toBe(claimed);
});

test('a folder that cannot be made is bad input', () => {
  expect(() => writeCase(parseCase(small()), join(folderWith({ file: '' }), 'file', 'below'))).toThrow(
    /cannot be written .*ENOTDIR/,
  );
});

test('the JSON Schema takes written and hand-written cases, and no misspelt key', () => {
  const schema = z.fromJSONSchema(caseJsonSchema());
  const paths = [writeCase(parseCase(EVERYTHING), folderWith()), join(TWO_VALLEYS, 'case.yaml')];
  for (const path of paths) expect(schema.safeParse(parse(readFileSync(path, 'utf8'))).error).toBeUndefined();
  expect(schema.safeParse(small({ studyMonth: 3 })).success).toBe(false);
  expect(schema.safeParse(small({ firstMonth: 'March' })).success).toBe(false);
});
