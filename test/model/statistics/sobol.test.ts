import { expect, test } from 'vitest';
import { randomStream } from '../../../model/random.js';
import { mean } from '../../../model/statistics/moments.js';
import { scrambledSobol } from '../../../model/statistics/sobol.js';

test('each of 200 dimensions has one point in each of 64 slices', () => {
  const dimensions = scrambledSobol(64, 200, randomStream([1]));
  expect(dimensions.map((points) => new Set(points.map((u) => Math.floor(64 * u))).size)).toEqual(Array(200).fill(64));
});

test('the first two dimensions have one point in every dyadic box of area 1/64', () => {
  const [xs, ys] = scrambledSobol(64, 2, randomStream([2]));
  for (const columns of [2, 4, 8, 16, 32]) {
    const boxes = xs.map((x, i) => `${Math.floor(x * columns)} ${Math.floor((ys[i] * 64) / columns)}`);
    expect(new Set(boxes).size).toBe(64);
  }
});

test('a product of five dimensions is integrated without bias, and with far less error than by Monte Carlo', () => {
  const errors = Array.from({ length: 100 }, (_, seed) => {
    const dimensions = scrambledSobol(256, 5, randomStream([seed]));
    return mean(dimensions[0].map((_, i) => dimensions.reduce((product, own) => product * (0.5 + own[i]), 1))) - 1;
  });
  const monteCarloError = Math.sqrt(((13 / 12) ** 5 - 1) / 256);
  expect(Math.abs(mean(errors))).toBeLessThan(monteCarloError / 10);
  expect(Math.sqrt(mean(errors.map((error) => error ** 2)))).toBeLessThan(monteCarloError / 4);
});
