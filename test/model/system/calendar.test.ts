import fc from 'fast-check';
import { expect, test } from 'vitest';
import { at, delayed, zipMonthly } from '../../../model/system/calendar.js';

const series = fc.array(fc.integer(), { minLength: 1, maxLength: 30, size: 'max' });

test('zipped series go on past their ends as each would alone', () => {
  fc.assert(
    fc.property(fc.array(series, { maxLength: 3 }), fc.nat(100), (all, t) => {
      expect(at(zipMonthly(all), t)).toEqual(all.map((values) => at(values, t)));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a delayed series is zero, then the same for ever', () => {
  fc.assert(
    fc.property(series, fc.nat(20), fc.nat(100), (values, months, t) => {
      expect(at(delayed(values, months), t)).toBe(t < months ? 0 : at(values, t - months));
    }),
    { seed: 1, numRuns: 500 },
  );
});
