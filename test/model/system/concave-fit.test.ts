import { expect, test } from 'vitest';
import { fitConcave } from '../../../model/system/concave-fit.js';

const shares = Array.from({ length: 11 }, (_, i) => i / 10);
const samplesOf = (valueOf) =>
  shares.flatMap((storage) =>
    shares.map((flow) => ({ terms: [1, storage, flow, 0], value: valueOf(storage, flow), weight: 1 / 121 })),
  );
const closeTo = (planes, digits) => planes.map((plane) => plane.map((value) => expect.closeTo(value, digits)));

test('a function proportional to the flow takes one plane', () => {
  expect(fitConcave(samplesOf((_, flow) => 0.9 * flow))).toEqual(closeTo([[0, 0, 0.9, 0]], 9));
});

test('the minimum of two planes is recovered', () => {
  const samples = samplesOf((storage, flow) => Math.min(flow, 0.2 + 0.1 * storage + 0.6 * flow));
  const planes = [
    [0, 0, 1, 0],
    [0.2, 0.1, 0.6, 0],
  ];
  expect(fitConcave(samples)).toEqual(closeTo(planes, 2));
});

test('a convex function gets no plane that cannot help', () => {
  expect(fitConcave(samplesOf((_, flow) => flow ** 2))).toHaveLength(1);
});
