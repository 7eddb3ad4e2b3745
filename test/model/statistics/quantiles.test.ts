import { expect, test } from 'vitest';
import { normalQuantile, studentQuantile } from '../../../model/statistics/quantiles.js';

test.each([
  [0.5, 0],
  [0.8413447460685429, 1],
  [0.975, 1.959963985],
  [0.99, 2.326347874],
  [0.001, -3.090232306],
  [1e-9, -5.997807015],
])('the normal quantile of %f is the tabulated %f', (p, z) => {
  expect(normalQuantile(p)).toBeCloseTo(z, 7);
});

test.each([
  [0.975, 1, 12.7062],
  [0.975, 2, 4.30265],
  [0.95, 9, 1.83311],
  [0.025, 10, -2.22814],
  [0.995, 30, 2.75],
  [0.975, 1000, 1.96234],
])("Student's quantile of %f with %i degrees is the tabulated %f", (p, degrees, t) => {
  expect(studentQuantile(p, degrees)).toBeCloseTo(t, 4);
});

test("Student's t has no quantile without degrees of freedom", () => {
  expect(() => studentQuantile(0.95, 0)).toThrow(/from 1 up/);
});
