import { expect, test } from 'vitest';
import { chooseWeights } from '../../../model/certificate/weights.js';

/** A series whose regret is `size` times a bowl in the first weight, tried at 0, at the usual 0.5, and at 1. */
const bowlAround = (best, size = 1) => ({
  weight: 0.1,
  regrets: [0, 0.5, 1].map((weight) => ({
    weights: Float64Array.of(weight, 0, 0),
    regret: size * (weight - best) ** 2,
    slopes: Float64Array.of(2 * size * (weight - best), 5, 5),
  })),
});

test.for([
  [0.3, 0.3],
  [0.8, 0.8],
  [-1, 0],
  [2, 1],
])('series that all do best at %s get %s, the lowest point between the weights tried', ([best, chosen]) => {
  const series = Array.from({ length: 8 }, () => bowlAround(best));
  expect(chooseWeights(series)).toEqual({ energy: chosen, scarcity: 0, rest: 0 });
});

test('a gain that the series disagree on leaves the usual weights, though it is there in their mean', () => {
  const series = [bowlAround(0, 4), bowlAround(1), bowlAround(1), bowlAround(1)];
  expect(chooseWeights(series).energy).toBe(0.5);
});

test('a gain on the only series that has any regret is taken', () => {
  const series = [bowlAround(2), ...Array.from({ length: 7 }, () => bowlAround(0, 0))];
  expect(chooseWeights(series).energy).toBe(1);
});

test('no dip is imagined under the tangents, where the regret turns sharply', () => {
  const at = (weight, regret, slope) => ({
    weights: Float64Array.of(weight, 0, 0),
    regret,
    slopes: Float64Array.of(slope, 0, 0),
  });
  const series = { weight: 0.5, regrets: [at(0, 10, -60), at(0.5, 7, 0), at(1, 10, 60)] };
  expect(chooseWeights([series, series]).energy).toBe(0.5);
});
