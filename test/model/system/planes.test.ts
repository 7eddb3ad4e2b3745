import { expect, test } from 'vitest';
import { planeFitErrors, planeGenerationMw, planesOf } from '../../../model/system/planes.js';
import { UNLIMITED } from '../../../model/system/system.js';
import { lakePlant } from './lake-plant.js';
import { losslessCase } from './ree/lossless.js';

const errorsOf = (...hydros) => planeFitErrors({ ...losslessCase().system, hydros }, 0);
const generationOf = (plant, volumeHm3, turbinedM3s, spilledM3s = 0) =>
  planeGenerationMw(planesOf(plant, 0), { volumeHm3, turbinedM3s, spilledM3s });
const flat = { levelM: [120], tailraceM: undefined };

test('a constant head of 96 m gives one plane, the constant productivity', () => {
  expect(planesOf(lakePlant(flat), 0)).toEqual([
    { constantMw: 0, perHm3: 0, perTurbinedM3s: expect.closeTo(0.96, 9), perSpilledM3s: 0 },
  ]);
});

test.each([
  [3000, 500, 0, 5 * (130 - 25 - 2)],
  [2000, 400, 0, 4 * (120 - 24 - 2)],
  [1500, 500, 0, 5 * (115 - 25 - 2)],
  [2500, 250, 0, 2.5 * (125 - 22.5 - 2)],
  [3000, 500, 400, 5 * (130 - 29 - 2)],
])('at %i hm³, turbining %i and spilling %i m³/s, the planes are within 3%% of capacity of %f MW', (...row) => {
  const [volumeHm3, turbinedM3s, spilledM3s, exactMw] = row;
  expect(Math.abs(generationOf(lakePlant(), volumeHm3, turbinedM3s, spilledM3s) - exactMw)).toBeLessThan(0.03 * 515);
});

test('no flow gives no power, at any volume', () => {
  for (const volumeHm3 of [1000, 2000, 3000]) expect(generationOf(lakePlant(), volumeHm3, 0)).toBeCloseTo(0, 9);
});

test('months with the same head and turbines share their planes', () => {
  const plant = lakePlant(
    { meanTailraceM: [22, 23, 24] },
    { maxTurbinedM3s: [500, 500, 600], maxGenerationMw: [400, 450] },
  );
  expect(planesOf(plant, 1)).toBe(planesOf(plant, 0));
  expect(planesOf(plant, 2)).not.toEqual(planesOf(plant, 0));
});

test("a month's own forebay and tailrace levels are followed", () => {
  const plant = lakePlant({ ...flat, meanTailraceM: [22, 32], fixedForebayM: [null, null, 110] });
  expect([0, 1, 2].map((t) => planesOf(plant, t)[0].perTurbinedM3s)).toEqual(
    [0.96, 0.86, 0.76].map((productivity) => expect.closeTo(productivity, 9)),
  );
});

test('planes are fitted again when the lake below moves the tailrace', () => {
  const curve = (lakeBelowM, levelM) => ({ lakeBelowM, segments: [{ upToM3s: 1000, levelM: [levelM] }] });
  const plant = lakePlant({ ...flat, tailraceCurves: [curve(10, 22), curve(30, 32)], lakeBelowM: [5, 20, 40] });
  expect([0, 1, 2].map((t) => planesOf(plant, t)[0].perTurbinedM3s)).toEqual(
    [0.96, 0.91, 0.86].map((productivity) => expect.closeTo(productivity, 9)),
  );
});

test('planes fitted up to a flood follow a tailrace that flattens, where others run on below zero', () => {
  const segments = [
    { upToM3s: 1000, levelM: [20, 0.02] },
    { upToM3s: 10_000, levelM: [39, 0.001] },
  ];
  const hydraulics = { ...flat, tailraceCurves: [{ lakeBelowM: 0, segments }] };
  const exactMw = 5 * (120 - 47.5 - 2);
  expect(generationOf(lakePlant(hydraulics), 2000, 500, 8000)).toBeLessThan(0);
  expect(generationOf(lakePlant({ ...hydraulics, floodM3s: 10_000 }), 2000, 500, 8000) / exactMw).toBeCloseTo(1, 0.7);
});

test('planes fitted to the envelope give more at half storage and half flow, but less than the envelope', () => {
  const deep = { levelM: [60, 0.03], tailraceM: undefined };
  const [own, envelope] = [false, true].map((fitsEnvelope) =>
    generationOf(lakePlant({ ...deep, fitsEnvelope }), 2000, 250),
  );
  // The head is 96 m here. Half the time full and at full flow, and half the time idle and empty, it would be 126 m.
  expect(envelope).toBeGreaterThan(own);
  expect(envelope).toBeGreaterThan(2.5 * 96);
  expect(envelope).toBeLessThan(2.5 * 126);
});

test('planes given outright are used as they are', () => {
  const planes = [{ constantMw: 1, perHm3: 2, perTurbinedM3s: 3, perSpilledM3s: -4 }];
  expect(planesOf(lakePlant({}, { planes }), 0)).toBe(planes);
});

test.each([
  ['no hydraulics', { hydraulics: undefined }],
  ['no turbines', { maxTurbinedM3s: [0] }],
  ['a later start', { operatesFrom: 1 }],
  ['no limit to fit up to', { maxTurbinedM3s: [UNLIMITED] }],
])('a plant with %s has no planes and no error', (_, fields) => {
  expect(planesOf(lakePlant({}, fields), 0)).toBeUndefined();
  expect(errorsOf(lakePlant({}, fields))).toEqual([]);
});

test('the error report sets the planes against constant productivity', () => {
  const [exact, sloped] = errorsOf(lakePlant(flat, { productivity: [1.2] }), lakePlant());
  expect(exact).toMatchObject({ planes: 1, maxShare: expect.closeTo(0, 9), constantMaxShare: expect.closeTo(0.25, 9) });
  expect(sloped.rmsShare).toBeLessThan(sloped.constantRmsShare / 2);
});
