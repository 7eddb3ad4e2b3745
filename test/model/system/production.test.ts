import { expect, test } from 'vitest';
import { exactGenerationMw } from '../../../model/system/production.js';
import { lakePlant } from './lake-plant.js';

const point = { volumeHm3: 2000, turbinedM3s: 400, spilledM3s: 600 };
const generation = (hydraulics, t = 0) => exactGenerationMw(lakePlant(hydraulics).hydraulics, t, point);

// 400 m³/s give 4 MW for each metre of net head, and the forebay is at 120 m.
test.each([
  ['turbined and spilled flow raise the tailrace', {}, 120 - 30 - 2],
  ['a distant spillway leaves the tailrace alone', { spillRaisesTailrace: false }, 120 - 24 - 2],
  ['the mean tailrace stands in for a missing polynomial', { tailraceM: undefined }, 120 - 22 - 2],
  ['a loss in percent is taken from the gross head', { loss: { unit: 'percent', value: 10 } }, 81],
  ['a drowned plant generates nothing', { tailraceM: [20, 0.2] }, 0],
])('%s', (_, hydraulics, netHeadM) => {
  expect(generation(hydraulics)).toBeCloseTo(4 * netHeadM, 9);
});

test('an imposed forebay level holds only in its months', () => {
  expect(generation({ fixedForebayM: [112, null] }, 0)).toBeCloseTo(4 * 80, 9);
  expect(generation({ fixedForebayM: [112, null] }, 1)).toBeCloseTo(4 * 88, 9);
});
