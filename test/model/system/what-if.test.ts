import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { parseDocument } from '../../../data/case/located.js';
import { parseCase, readCase } from '../../../data/case/read.js';
import { writeCase } from '../../../data/case/write.js';
import { at } from '../../../model/system/calendar.js';
import { applyWhatIf, scaleDemand, scaleFuelCosts, whatIfSchema } from '../../../model/system/what-if.js';
import { EVERYTHING, folderWith, gas, lake, small, weir } from '../../data/case/cases.js';

const everything = parseCase(EVERYTHING);
const firstMonths = (values, count: number) => Array.from({ length: count }, (_, t) => at(values, t));

test('demand scales in every block, and fuel costs in every step', () => {
  const { system } = applyWhatIf(everything, { demandFactor: 1.5, fuelCostFactor: 2 });
  expect(system.submarkets.map(({ netDemandMw }) => netDemandMw[0])).toEqual([
    [450, 300],
    [135, 135],
    [0, 0],
  ]);
  expect([system.thermals[0].costPerMwh[0], system.thermals[0].costSteps[0].costPerMwh[0]]).toEqual([100, 140]);
  expect(system.submarkets[0].deficitTiers[0].costPerMwh).toBe(2000);
});

test('initial storage is a share of the useful volume, and one share leaves unbuilt reservoirs alone', () => {
  const volumes = (initialStorageShare) =>
    applyWhatIf(everything, { initialStorageShare }).system.hydros.map((plant) => plant.initialVolumeHm3);
  expect(volumes(0.25)).toEqual([65, 0]);
  expect(volumes({ 'sao joao': 0.5 })).toEqual([100, 25]);
});

describe('a delayed plant', () => {
  test('has no capacity until then, and its later units come later too', () => {
    const study = parseCase(small({ thermals: [{ ...gas, minMw: 5, maxMw: [10, 30], committedMw: [6, 7, 8] }] }));
    const [plant] = applyWhatIf(study, { delayMonths: { Gas: 11 } }).system.thermals;
    expect(firstMonths(plant.maxMw, 50)).toEqual([...Array(11).fill(0), 10, ...Array(38).fill(30)]);
    expect([at(plant.minMw, 10), at(plant.minMw, 11), ...plant.committedMw.flat()]).toEqual([0, 5, 0, 0, 0]);
  });

  test('fills and operates later', () => {
    const plant = applyWhatIf(everything, { delayMonths: { 'São João': 2 } }).system.hydros[1];
    expect(plant.operatesFrom).toBe(8);
    expect(firstMonths(plant.fillingM3s, 6)).toEqual([0, 0, 4, 4, 0, 0]);
  });

  test('is asked for no minimum while it is out', () => {
    const [plant] = applyWhatIf(everything, { delayMonths: { Lake: 1 } }).system.hydros;
    expect(firstMonths(plant.turbinedFloorM3s, 2)).toEqual([0, 2]);
    expect(firstMonths(plant.storageFloorHm3, 2)).toEqual([0, 30]);
    expect(firstMonths(plant.minGenerationMw, 2).flat()).toEqual([0, 0, 5, 1]);
  });
});

describe('a removed hydro plant', () => {
  const study = parseCase(
    small({
      hydros: [
        { ...lake, downstream: 'Weir' },
        { ...weir, downstream: 'Mouth', withdrawalM3s: 1 },
        { ...weir, name: 'Mouth', productivity: 1.5, withdrawalM3s: 2 },
      ],
      storageFloors: [{ name: 'Floor', reservoirs: [{ plant: 'Lake' }], minMwMonth: 80 }],
      inflows: { history: { firstMonth: '1990-01', flowsM3s: { Lake: [10, 20], Weir: [3, null], Mouth: [4, 5] } } },
    }),
  );
  const { system, inflows } = applyWhatIf(study, { remove: ['Weir'] });

  test('leaves its river, its inflow and its withdrawal to the plant below', () => {
    expect(system.hydros).toMatchObject([{ downstream: 3 }, { code: 3, withdrawalM3s: [3] }]);
    expect(inflows.history.flowsM3s.flat()).toEqual([10, 7, 20, null]);
  });

  test('takes its share of the energy out of the storage floors above it', () => {
    expect(at(system.storageFloors[0].minMwMonth, 40)).toBeCloseTo((80 * 3.5) / 4, 9);
  });
});

test.each([
  { remove: ['Lake'] },
  { remove: ['São João', 'LNG'] },
  { delayMonths: { Lake: 14, 'São João': 3, LNG: 1 } },
])('%j leaves a valid case, and the first one as it was', (whatIf) => {
  const changed = applyWhatIf(everything, whatIf);
  expect(readCase(writeCase(changed, folderWith()))).toEqual(changed);
  expect(everything).toEqual(parseCase(EVERYTHING));
});

test('a code that a hydro and a thermal plant share needs its kind', () => {
  const study = parseCase(small());
  expect(() => applyWhatIf(study, { remove: [1] })).toThrow('Write hydro:1 for Lake or thermal:1 for Gas.');
  expect(applyWhatIf(study, { remove: ['thermal:1'] }).system).toMatchObject({ thermals: [], hydros: [{}, {}] });
});

test.each([
  [{ remove: ['Wier'] }, 'Did you mean "Weir"?'],
  [{ demandFactor: NaN }, 'The demand factor is NaN.'],
  [{ delayMonths: { Gas: 1.5 } }, 'Give whole months.'],
  [{ initialStorageShare: 60 }, 'Give a number from 0 to 1.'],
  [{ initialStorageShare: { Weir: 0.5 } }, 'Weir is run-of-river'],
])('%j is refused', (whatIf, message) => {
  expect(() => applyWhatIf(parseCase(small()), whatIf)).toThrow(message);
});

test('a settings file can hold the changes, and gets a suggestion for a misspelt one', () => {
  const read = (text: string) => parseDocument('run.yaml', Buffer.from(text), z.object({ whatIf: whatIfSchema }));
  expect(read('whatIf: { remove: [Gas, 2] }')).toEqual({ whatIf: { remove: ['Gas', 2] } });
  expect(() => read('whatIf: { demandFator: 2 }')).toThrow('Did you mean "demandFactor"?');
});

test('a factor can hold for one submarket, from a date or both, and the nearest one holds alone', () => {
  const submarkets = ['North', 'South'].map((name) => ({ name, netDemandMw: 100, deficitCostPerMwh: 1000 }));
  const thermals = submarkets.map(({ name }) => ({ name, submarket: name, maxMw: 200, costPerMwh: 10 }));
  const plain = parseCase({ formatVersion: 1, firstMonth: '2030-01', studyMonths: 36, submarkets, thermals });
  const factors = { '2030-03': 2, 'south@2031-06': 3, North: 0.5 };
  const { system } = scaleFuelCosts(scaleDemand(plain, factors), factors);
  const months = [1, 2, 16, 17, 35, 200];
  expect(months.map((t) => at(system.submarkets[1].netDemandMw, t)[0])).toEqual([100, 200, 200, 300, 300, 300]);
  expect(months.map((t) => at(system.thermals[0].costPerMwh, t))).toEqual([5, 5, 5, 5, 5, 5]);
  expect(() => scaleDemand(plain, { Suoth: 2 })).toThrow('Did you mean "South"?');
  expect(() => scaleDemand(plain, { 'South@06/2031': 2 })).toThrow('"06/2031" is not a month');
});
