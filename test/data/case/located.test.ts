import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { parseDocument } from '../../../data/case/located.js';

const schema = z.strictObject({ name: z.string(), risk: z.strictObject({ alpha: z.number().max(1) }).optional() });
const read = (text: string, shape: z.ZodType = schema) => parseDocument('run.yaml', Buffer.from(text), shape);

test('YAML with anchors and JSON with tabs give the same value', () => {
  const value = { name: 'Paraná', risk: { alpha: 0.5 } };
  expect(read('name: Paraná\r\nrisk:\r\n  <<: &base { alpha: 0.5 }\r\n')).toEqual(value);
  expect(read(JSON.stringify(value, null, '\t'))).toEqual(value);
});

test.each([
  ['name: a\nrisk:\n  alpha: 2\n', 'line 3, column 3: risk.alpha: Expected at most 1, found 2.'],
  ['{"name": "a",\n "risk": {"alpha": true}}', 'line 2, column 11: risk.alpha: Expected a number, found true.'],
  ['name: a\nrisk: {}\n', 'line 2, column 1: risk.alpha: This key is missing. Add it.'],
  ['name: a\nname: b\n', 'line 2, column 1: The key "name" is given twice.'],
  ['name: a\nrisk:\n\talpha: 1\n', 'line 3, column 1: Tabs are not allowed'],
  ['name: a\n---\nname: b\n', 'line 2, column 1: A second document starts here.'],
  ['name: *other\n', 'line 1, column 7: No anchor &other'],
  ['', 'line 1, column 1: Expected keys with values, found nothing.'],
])('%j is refused at %s', (text, message) => {
  expect(() => read(text)).toThrow(`run.yaml ${message}`);
});

test('a misspelt key gets a suggestion, and is not also reported as missing', () => {
  expect(() => read('nmae: a\n')).toThrow(/^run.yaml line 1, column 1: nmae: .* Did you mean "name"\?$/);
});

test('several mistakes are reported together', () => {
  expect(() => read('name: 1\nrisk: 2\n')).toThrow(/line 1.*name.*\n.*line 2.*risk/);
});

describe('limits', () => {
  const levels = [...Array(30).keys()].map((i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`);

  test.each([
    ['size', ' '.repeat(8 * 2 ** 20 + 1), /is over 8 MiB/],
    ['nesting', '['.repeat(1e6), /Nested over 32 levels/],
    ['aliases that double', ['a0: &a0 1', ...levels].join('\n'), /Over 2000000 values/],
    ['an alias inside its anchor', 'a: &a [*a]', /No anchor &a ends before/],
  ])('%s is refused', (_, text, message) => {
    expect(() => read(text, z.unknown())).toThrow(message);
  });
});
