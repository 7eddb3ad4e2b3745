import { expect, test } from 'vitest';
import { inflowEnergyMw, maxStoredEnergyMwMonth, storedEnergyMwMonth } from '../../../model/system/energy.js';
import { losslessCase, plant } from './ree/lossless.js';

// 1 m³/s fills 2.5 hm³ in a month. The second plant enters in month 2.
const system = {
  ...losslessCase().system,
  hydros: [
    plant(1, 1, { downstream: 2, minVolumeHm3: 50, maxVolumeHm3: 300, storageCeilingHm3: [100] }),
    plant(2, 0.5, { downstream: 3, maxVolumeHm3: 100, operatesFrom: 2 }),
    plant(3, 0.25),
  ],
};

test('stored water is worth what it generates at every operating plant down to the sea', () => {
  expect(storedEnergyMwMonth(system, 1, [100, 50, 0])).toEqual([50, 0, 0]);
  expect(storedEnergyMwMonth(system, 2, [100, 50, 0])).toEqual([70, 15, 0]);
});

test('maximum stored energy counts the useful volume and no operating limit', () => {
  expect(maxStoredEnergyMwMonth(system, 2)).toEqual([175, 30, 0]);
});

test("inflow energy is each operating plant's natural flow times its productivity", () => {
  expect(inflowEnergyMw(system, 1, [100, 20, -40])).toEqual([100, 0, 20]);
  expect(inflowEnergyMw(system, 2, [100, 20, -40])).toEqual([100, 60, 20]);
});
