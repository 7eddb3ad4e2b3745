import { expect, test } from 'vitest';
import { linearEvaporation } from '../../../model/system/evaporation.js';
import { lakePlant } from './lake-plant.js';

const evaporationMm = [100, -50, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
const lostHm3 = (plant, season, volumeHm3) => {
  const { constantHm3, perHm3 } = linearEvaporation(plant, season);
  return constantHm3 + perHm3 * volumeHm3;
};

test('100 mm take 4 hm³ from a lake of 40 km² and 12 hm³ from one of 120 km²', () => {
  const plant = lakePlant({}, { evaporationMm });
  expect(lostHm3(plant, 0, 1000)).toBeCloseTo(4, 9);
  expect(lostHm3(plant, 0, 3000)).toBeCloseTo(12, 9);
});

test('negative net evaporation is a gain', () => {
  expect(lostHm3(lakePlant({}, { evaporationMm }), 1, 3000)).toBeCloseTo(-6, 9);
});

test('a run-of-river lake loses a constant', () => {
  const line = linearEvaporation(lakePlant({}, { evaporationMm, maxVolumeHm3: 1000 }), 0);
  expect(line).toEqual({ constantHm3: expect.closeTo(4, 9), perHm3: 0 });
});

test('there is no line without a depth, hydraulics or an area', () => {
  expect(linearEvaporation(lakePlant({}, { evaporationMm }), 2)).toBeUndefined();
  expect(linearEvaporation(lakePlant({}, { evaporationMm, hydraulics: undefined }), 0)).toBeUndefined();
  expect(linearEvaporation(lakePlant({ areaKm2: [-5] }, { evaporationMm }), 0)).toBeUndefined();
});

test('an area that shrinks as the lake fills is taken at its mean', () => {
  const line = linearEvaporation(lakePlant({ areaKm2: [200, -1] }, { evaporationMm }), 0);
  expect(line).toEqual({ constantHm3: expect.closeTo(8, 9), perHm3: 0 });
});

test('an area that is negative below half full gives no gain when empty, and keeps its mean', () => {
  const plant = lakePlant({ areaKm2: [-480, 4] }, { evaporationMm });
  expect(lostHm3(plant, 0, 1000)).toBeCloseTo(0, 9);
  expect(lostHm3(plant, 0, 2000)).toBeCloseTo(1, 9);
});
