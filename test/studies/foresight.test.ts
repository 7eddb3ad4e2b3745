import { expect, test } from 'vitest';
import { parseCase } from '../../data/case/read.js';
import { initialCarried } from '../../model/state.js';
import { foresightCost } from '../../model/stage/foresight.js';
import { at } from '../../model/system/calendar.js';
import { roll } from '../../runs/commands.js';
import { KNOWN_OPTIMA } from '../optima/cases.js';
import { inline, scratch } from '../runs.js';
import { TINY } from './cases.js';

const folder = scratch();

const lake = (thermals) =>
  parseCase({
    formatVersion: 1,
    name: 'One lake',
    firstMonth: '2024-01',
    studyMonths: 3,
    hoursPerMonth: 1,
    hm3PerM3sMonth: 1,
    monthlyDiscount: 0.9,
    penalties: { spillPerM3sHour: 0, surplusPerMwh: 0 },
    submarkets: [{ name: 'Load', netDemandMw: 150, deficitCostPerMwh: 1000 }],
    hydros: [
      {
        name: 'Lake',
        maxVolumeHm3: 120,
        initialVolumeHm3: 100,
        productivity: 1,
        maxTurbinedM3s: 150,
        maxGenerationMw: 150,
      },
    ],
    thermals,
    inflows: { stated: { openings: [{ flowsM3s: { Lake: 0 } }] } },
  }).system;
const OIL = { name: 'Oil', maxMw: 150, costPerMwh: [50, 100, 150] };
const inflowM3s = [[0], [50], [20]];

test('foresight keeps for the dearest month what the lake can hold, less what must be left', async () => {
  // The lake overflows by 30 in February. March has its 120, and 20 more, less the 30 to be left.
  const cost = await foresightCost(lake([OIL]), { carried: [100], inflowM3s, carriedOut: [30] });
  expect(cost).toBeCloseTo(150 * 50 + 0.9 * 120 * 100 + 0.81 * 40 * 150, 6);
});

test('foresight commits a plant a month ahead, and pays for it on delivery', async () => {
  // Gas gives the 10 MW already committed in January, and all its 25 MW after that in place of oil.
  const system = lake([OIL, { name: 'Gas', maxMw: 25, costPerMwh: 80, committedMw: [10] }]);
  const cost = await foresightCost(system, { carried: [100, 0], inflowM3s, carriedOut: [30, 25] });
  expect(cost).toBeCloseTo(140 * 50 + 10 * 80 + 0.9 * (95 * 100 + 25 * 80) + 0.81 * (15 * 150 + 25 * 80), 6);
});

test.each(['cascade', 'blocks and minimum outflow', 'discount', 'production planes'])(
  'foresight reaches the published optimum of a problem with certain inflows: %s',
  async (name) => {
    const { study, stages, optimum } = KNOWN_OPTIMA.find((known) => known.name === name);
    const { system, inflows } = study();
    const carried = [...initialCarried(system)];
    const cost = await foresightCost(system, {
      carried,
      inflowM3s: Array.from({ length: stages }, (_, t) => at(inflows.stated.openings, t)[0].flowsM3s),
      carriedOut: carried.map(() => 0),
    });
    expect(cost / optimum).toBeCloseTo(1, 8);
  },
);

test.each(['constant', 'dispatch-planes'] as const)(
  'one month leaves foresight nothing to gain, and over more no lane beats it: %s production',
  async (production) => {
    const out = folder();
    const settings = { ...TINY, production, model: ['plants', 'ree'], guide: 40, stages: 5, iterations: 1 };
    for (const { totalCost, foresightCost } of (await roll('example', out, { ...settings, months: 1 }, inline))
      .results) {
      expect(foresightCost / totalCost).toBeCloseTo(1, 6);
    }
    const { results } = await roll('example', out, { ...settings, months: 3 }, inline);
    expect(results.map(({ months }) => months)).toEqual([3, 3]);
    for (const { totalCost, foresightCost } of results) expect(foresightCost).toBeLessThan(totalCost);
  },
);
