import { expect, test } from 'vitest';
import { correlation, deviation, mean, skewness } from '../../../model/statistics/moments.js';

test('moments skip missing values and divide by n', () => {
  const values = [2, 4, NaN, 4, 4, 5, 5, 7, 9];
  expect([mean(values), deviation(values), skewness(values)]).toEqual([5, 2, 42 / 8 / 8]);
});

test('a correlation uses only the complete pairs', () => {
  expect(correlation([1, 2, 3, NaN, 50], [1, 3, 2, 9, NaN])).toBeCloseTo(0.5, 12);
});

test('a sample that is constant but for rounding has no deviation, skewness or correlation', () => {
  const constant = [0.3, 0.1 + 0.2, 0.3];
  expect([deviation(constant), skewness(constant), correlation(constant, [1, 2, 1])]).toEqual([0, 0, 0]);
});
