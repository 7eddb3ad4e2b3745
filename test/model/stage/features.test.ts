/**
 * One small case for each feature, with its optimum derived by hand. A month is one hour, in which 1 m³/s fills 1 hm³
 * and gives 1 MW. Unless a case says otherwise: load 100, gas without limit at 10, deficit at 1,000, no inflow.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseCase } from '../../../data/case/read.js';
import { simulate, train } from '../../../runs/commands.js';
import { inline, scratch } from '../../runs.js';

const folder = scratch();

const lake = (initialVolumeHm3, more = {}) => ({
  name: 'Lake',
  maxVolumeHm3: 200,
  initialVolumeHm3,
  productivity: 1,
  maxTurbinedM3s: 100,
  maxGenerationMw: 1000,
  ...more,
});
const gas = (costPerMwh, more = {}) => ({ name: 'Gas', maxMw: 1000, costPerMwh, ...more });
const town = (name, netDemandMw, deficitCostPerMwh = 1000) => ({ name, netDemandMw, deficitCostPerMwh });
const inflows = (...openings) => ({ stated: { openings: openings.map((flowsM3s) => ({ flowsM3s })) } });

function caseOf(studyMonths, { penalties = {}, hydros = [], ...body }) {
  return parseCase({
    formatVersion: 1,
    firstMonth: '2030-01',
    studyMonths,
    hoursPerMonth: 1,
    hm3PerM3sMonth: 1,
    penalties: { spillPerM3sHour: 0, surplusPerMwh: 0, ...penalties },
    submarkets: [town('Town', 100)],
    thermals: [gas(10)],
    hydros,
    inflows: hydros.length ? inflows(Object.fromEntries(hydros.map(({ name }) => [name, 0]))) : {},
    ...body,
  });
}

const solve = (study, settings = {}) => train(study, folder(), { paths: 'all', iterations: 20, ...settings }, inline);

async function expectOptimum(optimum, months, body, settings = {}) {
  const { lowerBound, stoppedBy } = await solve(caseOf(months, body), settings);
  expect(lowerBound).toBeCloseTo(optimum, 5);
  expect(stoppedBy).toBe('converged');
}

/** Town, fed by gas at 10, and by a river of 100 m³/s at Hills, which has no load. */
const remote = (body) => ({
  submarkets: [town('Town', 100), town('Hills', 0)],
  thermals: [gas(10, { submarket: 'Town' })],
  hydros: [{ name: 'River', submarket: 'Hills', productivity: 1, maxTurbinedM3s: 100 }],
  links: [{ from: 'Hills', to: 'Town', limitMw: 100, costPerMwh: 0 }],
  inflows: inflows({ River: 100 }),
  ...body,
});

// A river gives 0 or 100, so a month costs 1,000 or 0: 500 in the mean, and 500 + 500 λ with α = 0.5.
const flashy = (lambda) => ({
  risk: { alpha: 0.5, lambda },
  hydros: [{ name: 'River', productivity: 1, maxTurbinedM3s: 100 }],
  inflows: inflows({ River: 0 }, { River: 100 }),
});

test('CVaR leaves the first month to its mean by default', () => expectOptimum(500 + 700 + 700, 3, flashy(0.4)));

test('CVaR weighs the first month when asked', () => expectOptimum(3 * 700, 3, flashy(0.4), { cvarFirstMonth: true }));

test("CVaR by month weighs each month's openings with that month's λ", () =>
  expectOptimum(500 + 600 + 1000, 3, flashy([0.9, 0.2, 1])));

test('CVaR keeps water that the mean would spend', async () => {
  // Kept water saves 30 with probability 1/4, which is 7.5 in the mean and 18.75 under λ = 1/2, α = 1/4; now it saves 10.
  const body = {
    thermals: [gas([10, 30])],
    hydros: [lake(100)],
    inflows: inflows(...[0, 100, 100, 100].map((flow) => ({ Lake: [0, flow] }))),
  };
  await expectOptimum(750, 2, body);
  await expectOptimum(1000, 2, body, { cvar: { alpha: 0.25, lambda: 0.5 } });
});

test('an interchange group limits a weighted sum of links', () =>
  // Direct + 2 · through the hub ≤ 50: 30 go direct and 10 through the hub, and gas gives the other 60.
  expectOptimum(
    600,
    1,
    remote({
      submarkets: [town('Town', 100), town('Hills', 0), { name: 'Hub', transit: true }],
      links: [
        { from: 'Hills', to: 'Town', limitMw: 30, costPerMwh: 0 },
        { from: 'Hills', to: 'Hub', limitMw: 100, costPerMwh: 0 },
        { from: 'Hub', to: 'Town', limitMw: 100, costPerMwh: 0 },
      ],
      powerLimits: [
        {
          name: 'Group',
          links: [
            { from: 'Hills', to: 'Town' },
            { from: 'Hub', to: 'Town', weight: 2 },
          ],
          maxMw: 50,
        },
      ],
    }),
  ));

test('an electric limit holds, or is broken when that is cheaper', async () => {
  // Half the river's power is at most 20, so gas gives 60. At a penalty of 4, each of those MW costs 2 instead of 10.
  const limit = { name: 'Line', hydros: [{ plant: 'River', weight: 0.5 }], maxMw: 20 };
  await expectOptimum(600, 1, remote({ powerLimits: [limit] }));
  await expectOptimum(120, 1, remote({ powerLimits: [{ ...limit, penaltyPerMwh: 4 }] }));
});

// 100 hm³ for two months with gas at 10 and then 30: left alone, all of it waits for the second, and the cost is 1,000.
const dearerLater = (plant, body = {}) => ({ thermals: [gas([10, 30])], hydros: [lake(100, plant)], ...body });

test('minimum generation spends water early', () =>
  expectOptimum(60 * 10 + 40 * 30, 2, dearerLater({ minGenerationMw: [40, 0] })));

test('minimum outflow spills what the turbines cannot take', () =>
  // 40 leave in the first month, and only 25 of them generate.
  expectOptimum(75 * 10 + 40 * 30, 2, dearerLater({ minOutflowM3s: [40, 0], maxTurbinedM3s: [25, 100] })));

test('a dated turbine floor spends water early', () =>
  expectOptimum(70 * 10 + 30 * 30, 2, dearerLater({ turbinedFloorM3s: [30, 0] })));

test('a dated turbine ceiling leaves water to the month before', () =>
  expectOptimum(80 * 10 + 20 * 30, 2, dearerLater({ turbinedCeilingM3s: [100, 80] })));

test('a dated volume ceiling lets only so much wait', () =>
  expectOptimum(45 * 10 + 55 * 30, 2, dearerLater({ storageCeilingHm3: [45, 200] })));

test('a dated volume floor keeps water for good', () =>
  expectOptimum(100 * 10 + 35 * 30, 2, dearerLater({ storageFloorHm3: [0, 35] })));

test('minimum stored energy is charged each month, or once for the worst month of the year', async () => {
  // The lake cannot generate, and holds 10, 30, 30, 30 against floors of 50, 50, 40, 45: short by 40, 20, 10, 15.
  const floor = { name: 'Reserve', reservoirs: [{ plant: 'Lake' }], minMwMonth: [50, 50, 40, 45], penaltyPerMwh: 7 };
  const body = (more) => ({
    hydros: [lake(10, { maxTurbinedM3s: 0 })],
    inflows: inflows({ Lake: [0, 20, 0] }),
    storageFloors: [{ ...floor, ...more }],
  });
  await expectOptimum(4000 + 7 * (40 + 20 + 10 + 15), 4, body({}));
  await expectOptimum(4000 + 7 * 40, 4, body({ chargedInMonth: 3 }));
});

test('a new reservoir fills before it generates, and passes the rest on', () =>
  // Of 50 m³/s, 30 fill the dead volume and 20 generate below. Next month all 50 generate twice.
  expectOptimum(80 * 10, 2, {
    hydros: [
      lake(0, { operatesFrom: '2030-02', fillingM3s: [30, 0], downstream: 'Mill' }),
      { name: 'Mill', productivity: 1, maxTurbinedM3s: 100 },
    ],
    inflows: inflows({ Lake: 50, Mill: 0 }),
  }));

test('a withdrawal comes first, and what the river cannot give is charged', async () => {
  const body = (withdrawalM3s) => ({ hydros: [lake(50, { withdrawalM3s })], penalties: { withdrawalPerM3sHour: 70 } });
  await expectOptimum(80 * 10, 1, body(30));
  await expectOptimum(100 * 10 + 15 * 70, 1, body(65));
  await expectOptimum(30 * 10, 1, body(-20));
});

test('LNG is ordered before the inflow is known', () =>
  // Month 1 burns the 20 committed at 4 and buys 80 at 10. In month 2 the river gives 40 or 100, so the first 60 MW of
  // LNG save 10 half the time, more than their 4: 240. Ordered after the inflow they would cost 120.
  expectOptimum(80 + 800 + 240, 2, {
    thermals: [gas(10), { name: 'LNG', maxMw: 100, costPerMwh: 4, committedMw: [20] }],
    hydros: [{ name: 'River', productivity: 1, maxTurbinedM3s: 100 }],
    inflows: inflows({ River: [0, 40] }, { River: [0, 100] }),
  }));

test('planes bound generation by mean storage, turbined flow and spill', () =>
  // 60 must leave and 40 can be turbined, so the mean volume is 70 and 20 spill: 0.1 · 70 + 0.8 · 40 − 0.2 · 20 = 35 MW.
  expectOptimum(650, 1, {
    hydros: [
      lake(100, {
        maxTurbinedM3s: 40,
        minOutflowM3s: 60,
        planes: [{ perTurbinedM3s: 1 }, { perHm3: 0.1, perTurbinedM3s: 0.8, perSpilledM3s: -0.2 }],
      }),
    ],
  }));

test('under a plane that falls with the flow, the minimum outflow is spilled', () =>
  // min(q, 60 − q/2) peaks at q = 40.
  expectOptimum(600, 1, {
    hydros: [
      lake(100, { minOutflowM3s: 80, planes: [{ perTurbinedM3s: 1 }, { constantMw: 60, perTurbinedM3s: -0.5 }] }),
    ],
  }));

test('under planes no plant generates less than nothing to ease a limit for another', () =>
  // River + Lake ≤ 30 with no link between them, and Hills has power to spare. Lake gives 30, and gas 70.
  expectOptimum(
    700,
    1,
    remote({
      submarkets: [town('Town', 100), town('Hills', -50)],
      links: [],
      hydros: [
        lake(0, { name: 'River', submarket: 'Hills', planes: [{ perTurbinedM3s: 1 }] }),
        lake(100, { submarket: 'Town' }),
      ],
      inflows: inflows({ River: 0, Lake: 0 }),
      powerLimits: [{ name: 'Line', hydros: [{ plant: 'River' }, { plant: 'Lake' }], maxMw: 30 }],
    }),
  ));

test('under planes no submarket sheds more than its load to serve another', () =>
  // Hills sheds its 10 at 100, and Town its 100 at 1,000, less the 10 that Hills has no use for once it has shed them.
  expectOptimum(
    10 * 100 + 90 * 1000,
    1,
    remote({
      submarkets: [town('Town', 100), town('Hills', 10, 100)],
      thermals: [],
      hydros: [lake(10, { name: 'River', submarket: 'Hills', planes: [{ perTurbinedM3s: 1 }] })],
      inflows: inflows({ River: 0 }),
    }),
  ));

test('evaporation follows the mean storage, and gives water when negative', async () => {
  // The lake covers 10 + V km². Emptied from 80 hm³ it averages 50 km², so 100 mm are 5 hm³.
  const hydraulics = { levelM: [10, 1], areaKm2: [0, 1], meanTailraceM: 0, specificProductivity: 0.01 };
  const body = (evaporationMm) => ({ hydros: [lake(80, { hydraulics, evaporationMm })] });
  await expectOptimum(25 * 10, 1, body(100));
  await expectOptimum(15 * 10, 1, body(-100));
});

test('a pump stores cheap power for a dear month', () =>
  // 40 m³/s pumped at 1.5 MW each cost 600, and save 40 · 30 next month.
  expectOptimum(160 * 10 + 60 * 30, 2, {
    thermals: [gas([10, 30])],
    hydros: [lake(0, { downstream: 'Pond' }), lake(200, { name: 'Pond', productivity: 0 })],
    transfers: [{ name: 'Pump', from: 'Pond', to: 'Lake', maxFlowM3s: 40, pump: { mwPerM3s: 1.5 } }],
  }));

test('a canal takes water to the better plant', () =>
  // Of 50 hm³, 20 generate 3 MW each at the other plant, and 30 generate 1.
  expectOptimum(10 * 10, 1, {
    hydros: [lake(50), { name: 'Falls', productivity: 3, maxTurbinedM3s: 100 }],
    transfers: [{ name: 'Canal', from: 'Lake', to: 'Falls', maxFlowM3s: 20 }],
  }));

test('each step of a thermal cost applies to the power above its threshold', () =>
  // The last step is dearer than oil at 40, which takes its place.
  expectOptimum(30 * 10 + 40 * 20 + 30 * 40, 1, {
    thermals: [
      gas(10, {
        minMw: 35,
        costSteps: [
          { aboveMw: 30, costPerMwh: 20 },
          { aboveMw: 70, costPerMwh: 50 },
        ],
      }),
      gas(40, { name: 'Oil' }),
    ],
  }));

test('a link loses more of the power above a threshold', () =>
  // Of 100 sent, 60 · 0.95 + 40 · 0.8 = 89 arrive.
  expectOptimum(
    11 * 10,
    1,
    remote({
      links: [
        {
          from: 'Hills',
          to: 'Town',
          limitMw: 100,
          costPerMwh: 0,
          losses: [{ share: 0.05 }, { aboveMw: 60, share: 0.2 }],
        },
      ],
    }),
  ));

test('a terminal value keeps water for the months after the study', async () => {
  // Alone, month 1 spends the 60 hm³. With month 2 in view they wait, and 40 MW are bought then at 30, discounted by half.
  const body = { thermals: [gas([10, 30])], hydros: [lake(60)], monthlyDiscount: 0.5 };
  await expectOptimum(400, 1, body);
  await expectOptimum(1000 + 600, 1, { ...body, postStudyMonths: 1 });
  const { run } = await solve(caseOf(2, body));
  await expectOptimum(1000 + 600, 1, body, { terminalRun: run });
});

// A river of 40 m³/s, and a load of 100 for a quarter of the month and of 20 for the rest: 40 in the mean.
const peaking = (more = {}) => ({
  blockShares: [0.25, 0.75],
  submarkets: [town('Town', { blocks: [100, 20] })],
  hydros: [{ name: 'River', productivity: 1, maxTurbinedM3s: 100, ...more }],
  inflows: inflows({ River: 40 }),
});

test('a run-of-river plant follows the peak only when it balances over the month', async () => {
  const monthly = { ...peaking(), runOfRiverBalance: 'month' };
  await expectOptimum(0.25 * 60 * 10, 1, peaking());
  await expectOptimum(0, 1, monthly);
  await expectOptimum(0, 1, peaking(), { runOfRiverBalance: 'month' });
  await expectOptimum(0.25 * 60 * 10, 1, monthly, { preset: 'thesis' });
});

test('it still releases its minimum outflow in every block', () =>
  // 30 off the peak leave (40 − 0.75 · 30) / 0.25 = 70 for it.
  expectOptimum(0.25 * 30 * 10, 1, { ...peaking({ minOutflowM3s: 30 }), runOfRiverBalance: 'month' }));

test('a minimum interchange is met by a net flow, or missed at its price', async () => {
  const forced = (more = {}) => ({
    submarkets: [town('Town', 100), town('Hills', 0)],
    thermals: [gas(10, { submarket: 'Town' }), gas(30, { name: 'Oil', submarket: 'Hills' })],
    links: [
      { from: 'Hills', to: 'Town', limitMw: 100, costPerMwh: 0, minMw: 40, ...more },
      { from: 'Town', to: 'Hills', limitMw: 100, costPerMwh: 0 },
    ],
  });
  await expectOptimum(60 * 10 + 40 * 30, 1, forced());
  await expectOptimum(100 * 10 + 40 * 5, 1, forced({ minPenaltyPerMwh: 5 }));
  await expectOptimum(100 * 10, 1, forced(), { without: ['min-interchange'] });
});

test('unmet evaporation pays its own price, after the cheaper withdrawal has gone unmet', () => {
  // 100 mm on 100 km² take 10 and a withdrawal 5, of an inflow of 8.
  const hydraulics = { levelM: [100], areaKm2: [100], meanTailraceM: 0, specificProductivity: 0.01 };
  return expectOptimum(100 * 10 + 5 * 20 + 2 * 300, 1, {
    hydros: [lake(0, { withdrawalM3s: 5, evaporationMm: 100, hydraulics })],
    penalties: { withdrawalPerM3sHour: 20, evaporationPerM3sHour: 300 },
    inflows: inflows({ Lake: 8 }),
  });
});

test('a negative incremental inflow takes water from the river, unless it is taken as zero', async () => {
  const river = (name, more = {}) => ({ name, productivity: 1, maxTurbinedM3s: 100, ...more });
  const body = {
    hydros: [river('Upper', { downstream: 'Lower' }), river('Lower')],
    inflows: inflows({ Upper: 45, Lower: -20 }),
  };
  await expectOptimum((100 - 45 - 25) * 10, 1, body);
  await expectOptimum((100 - 45 - 45) * 10, 1, body, { negativeInflows: 'zero' });
  const lagged = { ...body, inflows: { stated: { ...body.inflows.stated, lagCoefficients: { Lower: [0.5] } } } };
  await expect(solve(caseOf(1, lagged), { negativeInflows: 'zero' })).rejects.toThrow('would make the cuts invalid');
});

test("negative inflows are taken as zero in the user's own scenarios too", async () => {
  const hydros = [lake(50)];
  const { run } = await solve(caseOf(1, { hydros }), { negativeInflows: 'zero' });
  const scenarioFile = join(run, '..', 'dry.csv');
  writeFileSync(scenarioFile, 'scenario,month,Lake\nDry,2030-01,-20\n');
  expect((await simulate(run, { scenarioFile }, inline)).meanCost).toBeCloseTo((100 - 50) * 10, 5);
});
