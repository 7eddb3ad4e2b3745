import { expect, test } from 'vitest';
import { evaluate, meanBetween } from '../../../model/system/polynomial.js';

test('coefficients run from degree 0 up', () => {
  expect(evaluate([1, 2, 3], 10)).toBe(321);
});

test('the mean of 1 + 2x + 3x² between 1 and 3 is its integral, 36, over 2', () => {
  expect(meanBetween([1, 2, 3], 1, 3)).toBeCloseTo(18, 12);
  expect(meanBetween([1, 2, 3], 3, 1)).toBeCloseTo(18, 12);
});

test('the mean over no interval is the value there, and a narrow interval loses no digits', () => {
  expect(meanBetween([1, 2, 3], 10, 10)).toBe(321);
  expect(meanBetween([0, 0, 0, 0, 1e-16], 1e4, 1e4 + 1e-9)).toBeCloseTo(1, 11);
});
