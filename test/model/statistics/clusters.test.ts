import { expect, test } from 'vitest';
import { clustersOf } from '../../../model/statistics/clusters.js';

const points = (...values: number[]) => values.map((value) => Float64Array.of(value));

test('separate groups are found, each standing for its size through its middle point', () => {
  expect(clustersOf(points(0, 1, 2, 100, 101, 102, 103, 104), 2)).toEqual([
    { representative: 1, size: 3 },
    { representative: 5, size: 5 },
  ]);
});

test('identical points leave no cluster empty', () => {
  expect(clustersOf(points(7, 7, 7, 7, 7, 7), 3).map(({ size }) => size)).toEqual([2, 2, 2]);
});
