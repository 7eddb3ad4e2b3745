/**
 * A case small enough to solve by hand. Each of two months of 100 hours needs 100 MW, and the lake holds enough for one.
 * Gas costs R$ 10/MWh now and R$ 30/MWh next month, so the policy burns gas now and keeps the water.
 */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { parseCase, readCuts, readTrajectories, simulate, train, type CaseDocument } from 'cascata';

const document: CaseDocument = {
  formatVersion: 1,
  firstMonth: '2030-01',
  studyMonths: 2,
  hoursPerMonth: 100,
  hm3PerM3sMonth: 1,
  monthlyDiscount: 1,
  submarkets: [{ name: 'City', netDemandMw: 100, deficitCostPerMwh: 1000 }],
  hydros: [{ name: 'Lake', maxVolumeHm3: 200, initialVolumeHm3: 100, productivity: 1, maxTurbinedM3s: 150 }],
  thermals: [{ name: 'Gas', maxMw: 100, costPerMwh: [10, 30] }],
  inflows: { stated: { openings: [{ flowsM3s: { Lake: 0 } }] } },
};

const run = join(process.argv.at(2) ?? 'runs', 'by-hand');
const { lowerBound } = await train(parseCase(document), run, { iterations: 5, threads: 1 });
assert(Math.abs(lowerBound - 100 * 100 * 10) < 1e-3);

const [{ cuts }] = await readCuts(run);
const dearest = Math.max(...cuts.map(({ slopes }) => -slopes[0]));
console.log(`Water kept for February saves up to R$ ${dearest} for each hm³.`);
assert(dearest >= 100 * 30 - 1e-6);

await simulate(run, { scenarios: 2 }, { threads: 1 });
for await (const { name, months } of readTrajectories(run)) {
  const gasMw = months.map(({ thermalMw }) => Math.round(thermalMw));
  console.log(`Scenario ${name} burns ${gasMw.join(' and then ')} MW of gas.`);
  assert.deepEqual(gasMw, [100, 0]);
}
