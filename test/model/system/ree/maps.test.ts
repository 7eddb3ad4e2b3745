import { expect, test } from 'vitest';
import { exampleCase } from '../../../../data/example/example.js';
import { dot } from '../../../../model/statistics/least-squares.js';
import { sum } from '../../../../model/sum.js';
import { at } from '../../../../model/system/calendar.js';
import { inflowEnergyMw, storedEnergyMwMonth } from '../../../../model/system/energy.js';
import { aggregate, inflowMap, storageMap } from '../../../../model/system/ree/aggregate.js';
import { losslessCase } from './lossless.js';

const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 12)));
const study = exampleCase();
const { system } = study;
const aggregation = aggregate(study, 'submarket');
const equivalent = aggregation.study.system;
const asEnergy = (flows) => inflowMap(aggregation).map((rates) => dot(rates, flows));

test('the maps hold accumulated productivities', () => {
  const small = losslessCase();
  const none = [0, 0, 0, 0, 0];
  expect(storageMap(aggregate(small, 'ree'), small.system, 3)).toEqual(
    near([[2 / 2.5, 0, 0, 0, 0], none, [0, 0, 0, 0, 1.6 / 2.5], none]),
  );
  expect(inflowMap(aggregate(small, 'ree'))).toEqual(
    near([[2, 0, 0, 0, 0], [0, 0.8, 0.3, 0, 0], [0, 0, 0, 1.6, 1.6], none]),
  );
});

test('the equivalent history is the real one mapped', () => {
  const mapped = study.inflows.history.flowsM3s.map(asEnergy);
  expect(aggregation.study.inflows.history.flowsM3s).toEqual(mapped);
});

test('the equivalent initial volumes are the real ones mapped', () => {
  const usefulHm3 = system.hydros.map((plant) => plant.initialVolumeHm3 - plant.minVolumeHm3);
  expect(storageMap(aggregation, system, 0).map((row) => dot(row, usefulHm3))).toEqual(
    equivalent.hydros.map(({ initialVolumeHm3 }) => initialVolumeHm3),
  );
});

test.each([0, 17, 18, 200])('mapped storage keeps its energy and fits the equivalent reservoirs in month %i', (t) => {
  const fullHm3 = system.hydros.map((plant) => plant.maxVolumeHm3 - plant.minVolumeHm3);
  const volumes = storageMap(aggregation, system, t).map((row) => dot(row, fullHm3));
  expect(sum(storedEnergyMwMonth(equivalent, t, volumes))).toBeCloseTo(sum(storedEnergyMwMonth(system, t, fullHm3)), 6);
  expect(volumes).toEqual(equivalent.hydros.map((plant) => at(plant.storageCeilingHm3 ?? [plant.maxVolumeHm3], t)));
});

test("before a plant enters, the month's mean inflow energy is still the real plants'", () => {
  const { firstMonth, flowsM3s } = study.inflows.history;
  const marches = flowsM3s.filter((_, month) => (firstMonth + month) % 12 === 2) as number[][];
  const real = marches.map((flows) => sum(inflowEnergyMw(system, 2, flows)));
  const mapped = marches.map((flows) => sum(inflowEnergyMw(equivalent, 2, asEnergy(flows))));
  expect(sum(mapped) / sum(real)).toBeCloseTo(1, 12);
});
