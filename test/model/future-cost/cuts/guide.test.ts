import { expect, test } from 'vitest';
import { parseCase } from '../../../../data/case/read.js';
import { simulate, train } from '../../../../runs/commands.js';
import { inline, scratch } from '../../../runs.js';

const folder = scratch();

/** Six one-hour months with a load of 10, and 20 hm³ in a lake of 100. Gas costs 50 twice and then 10. */
const study = parseCase({
  formatVersion: 1,
  firstMonth: '2030-01',
  studyMonths: 6,
  hoursPerMonth: 1,
  hm3PerM3sMonth: 1,
  submarkets: [{ name: 'Town', netDemandMw: 10, deficitCostPerMwh: 1000 }],
  hydros: [{ name: 'Lake', maxVolumeHm3: 100, initialVolumeHm3: 20, productivity: 1, maxTurbinedM3s: 10 }],
  thermals: [{ name: 'Gas', maxMw: 10, costPerMwh: [50, 50, 10] }],
  inflows: { stated: { openings: [{ flowsM3s: { Lake: 0 } }] } },
});

test('the guide steers the operation, and is in neither the bound nor the cost', async () => {
  // The optimum spends the water in the two dear months, and buys 40 MWh at 10.
  const { run, lowerBound } = await train(study, folder(), { guide: 40, paths: 2, iterations: 6 }, inline);
  expect(lowerBound).toBeCloseTo(400, 6);
  expect((await simulate(run, { scenarios: 2, guide: 0 }, inline)).meanCost).toBeCloseTo(400, 6);

  // The guide prices the last 20 hm³ at 4 · 40, so they wait until it lets go, four months from the end. In each of
  // the two guided months it charges for the three bands of 20 that are empty, at 1, 2 and 3 times its weight.
  const guided = await simulate(run, { scenarios: 2 }, inline);
  expect(guided.meanCost).toBeCloseTo(20 * 50 + 20 * 10, 6);
  expect(guided.means.guideCharge).toBeCloseTo(2 * 20 * (1 + 2 + 3) * 40, 6);
});
