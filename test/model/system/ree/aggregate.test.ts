import { describe, expect, test } from 'vitest';
import { exampleCase } from '../../../../data/example/example.js';
import { InputError } from '../../../../model/input-error.js';
import { at } from '../../../../model/system/calendar.js';
import { maxStoredEnergyMwMonth } from '../../../../model/system/energy.js';
import { linearEvaporation } from '../../../../model/system/evaporation.js';
import { aggregate } from '../../../../model/system/ree/aggregate.js';
import { lakePlant } from '../lake-plant.js';
import { losslessCase, plant } from './lossless.js';

// 1 m³/s fills 2.5 hm³ in a month, so 250 hm³ above a productivity of 1 are 100 MW-months.
const LAKE = { minVolumeHm3: 50, maxVolumeHm3: 300, initialVolumeHm3: 175 };
const near = (value) => (Array.isArray(value) ? value.map(near) : expect.closeTo(value, 9));

function equivalentOf(hydros, { inflows = {}, by = 'submarket', ...system } = {}) {
  const base = losslessCase();
  return aggregate({ ...base, system: { ...base.system, hydros, ...system }, inflows: { past: [], ...inflows } }, by)
    .study;
}

/** 1 → 2 (lake) → 3 → 4 (lake) → 5, with productivities of 1, 2, 3, 4 and 5. */
const river = (fields = {}) =>
  [1, 2, 3, 4, 5].map((code) =>
    plant(code, code, { ...(code < 5 && { downstream: code + 1 }), ...(code % 2 === 0 && LAKE), ...fields[code] }),
  );

describe('one river', () => {
  test('stored energy adds the productivities from each lake to the sea', () => {
    const [reservoir] = equivalentOf(river()).system.hydros;
    expect(reservoir).toMatchObject({ maxVolumeHm3: near(100 * (14 + 9)), initialVolumeHm3: near(50 * (14 + 9)) });
  });

  test('inflow energy is controllable from the first lake that the water meets', () => {
    const { past } = equivalentOf(river(), { inflows: { past: [[10000, 1000, 100, 10, 1]] } }).inflows;
    expect(past).toEqual([[11000 * 14 + 110 * 9, 100 * 3 + 1 * 5, 10000 * 1]]);
  });

  test("a lake's minimum outflow counts as far as the next lake, and missing it all costs the same", () => {
    const [reservoir, regulated] = equivalentOf(river({ 2: { minOutflowM3s: [10] }, 4: { minOutflowM3s: [20] } }))
      .system.hydros;
    expect(reservoir.minOutflowM3s).toEqual([10 * 5 + 20 * 9]);
    expect(reservoir.penalties.minOutflowPerM3sHour).toEqual(near([(30 * 3000) / 230]));
    expect(regulated.minOutflowM3s).toBeUndefined();
  });

  test("a run-of-river plant's minimum outflow can be met from either kind of energy", () => {
    const [reservoir, regulated] = equivalentOf(river({ 5: { minOutflowM3s: [30] } })).system.hydros;
    expect([reservoir.minOutflowM3s, regulated.minOutflowM3s]).toEqual([undefined, [150]]);
  });

  test('withdrawals and filling come out of the inflow energy of the same place, at one price for all parts', () => {
    const { hydros } = equivalentOf(river({ 3: { withdrawalM3s: [4], fillingM3s: [6, 0] } })).system;
    expect(hydros.map(({ withdrawalM3s }) => withdrawalM3s?.slice(0, 2))).toEqual([[90, 36], [30, 12], undefined]);
    expect(at(hydros[0].penalties.withdrawalPerM3sHour, 0)).toBeCloseTo(3500 / 12, 9);
    expect(at(hydros[1].penalties.withdrawalPerM3sHour, 0)).toBeCloseTo(3500 / 12, 9);
  });

  test("capacity adds the tightest of each plant's limits", () => {
    const limits = {
      2: { maxTurbinedM3s: [100], maxGenerationMw: [150] },
      3: { maxTurbinedM3s: [100] },
      4: { maxTurbinedM3s: [100], turbinedCeilingM3s: [10] },
      5: { maxGenerationMw: [7] },
    };
    expect(equivalentOf(river(limits)).system.hydros[1].maxGenerationMw).toEqual([150 + 300 + 40 + 7]);
  });

  test('minimum generation and turbined flow add up', () => {
    const floors = { 2: { minGenerationMw: [[30, 10]] }, 5: { minGenerationMw: [[3, 1]], turbinedFloorM3s: [8] } };
    const regulated = equivalentOf(river(floors)).system.hydros[1];
    expect(at(regulated.minGenerationMw, 40)).toEqual([33, 11]);
    expect(regulated.turbinedFloorM3s).toEqual([40]);
    expect(regulated.penalties).toEqual({ minGenerationPerMwh: near([2000]), turbinedPerM3sHour: near([600]) });
  });

  test('operating limits on volumes become limits on stored energy', () => {
    const [reservoir] = equivalentOf(river({ 2: { storageCeilingHm3: [175] }, 4: { storageFloorHm3: [75] } })).system
      .hydros;
    expect(reservoir.storageCeilingHm3).toEqual(near([50 * 14 + 100 * 9]));
    expect(reservoir.storageFloorHm3).toEqual(near([10 * 9]));
    expect(reservoir.penalties.storagePerHm3).toEqual(near([(25 * 1e6) / 90]));
  });

  test('a floor under the energy of one lake holds for lakes that are equally full', () => {
    const floor = { name: 'Low', reservoirs: [{ plant: 4, mwMonthPerHm3: [3.6] }], minMwMonth: [90], penaltyPerMwh: 9 };
    expect(equivalentOf(river(), { storageFloors: [floor] }).system.storageFloors).toEqual([
      { ...floor, reservoirs: [{ plant: 1, mwMonthPerHm3: near([900 / 2300]) }] },
    ]);
  });
});

test('a lake counts in each submarket for what its water generates there', () => {
  const { system, inflows } = equivalentOf([plant(1, 1, { ...LAKE, downstream: 2 }), plant(2, 3, { submarket: 2 })], {
    inflows: { firstMonthM3s: [10, 1] },
  });
  expect(system.hydros.map(({ submarket, maxVolumeHm3 }) => [submarket, maxVolumeHm3])).toEqual(
    near([
      [1, 100],
      [1, 0],
      [2, 300],
      [2, 0],
    ]),
  );
  expect(inflows.firstMonthM3s).toEqual([10, 0, 30, 3]);
  expect(inflows.basins).toEqual([
    { name: 'North', plants: [1, 2] },
    { name: 'South', plants: [3, 4] },
  ]);
});

test('a new plant raises stored and inflow energy from its month on, for ever', () => {
  const hydros = [plant(1, 1, { ...LAKE, downstream: 2 }), plant(2, 3, { operatesFrom: 30 })];
  const { system, inflows } = equivalentOf(hydros, { inflows: { past: [[10, 0]] } });
  const months = [0, 29, 30, 500];
  expect(months.map((t) => maxStoredEnergyMwMonth(system, t)[0])).toEqual(near([100, 100, 400, 400]));
  expect(months.map((t) => inflows.past[0][0] * at(system.hydros[1].productivity, t))).toEqual(near([10, 10, 40, 40]));
});

test('a new lake stores nothing until it operates', () => {
  const hydros = [plant(1, 0, { ...LAKE, downstream: 2, operatesFrom: 2 }), plant(2, 1, LAKE)];
  const [reservoir] = equivalentOf(hydros).system.hydros;
  expect(reservoir.storageCeilingHm3.slice(0, 3)).toEqual(near([100, 100, 200]));
  expect(reservoir.initialVolumeHm3).toBeCloseTo(50, 9);
});

test('the equivalent lake evaporates the energy that the real one does', () => {
  const evaporationMm = Array.from({ length: 12 }, (_, season) => (season === 0 ? 100 : -50));
  const [reservoir] = equivalentOf([lakePlant({}, { evaporationMm, productivity: [5] })]).system.hydros;
  // 4 hm³ when empty and 12 hm³ when full, at 2 MW-months each; the lake holds 4,000 MW-months.
  expect(linearEvaporation(reservoir, 0)).toEqual({ constantHm3: near(8), perHm3: near(16 / 4000) });
  expect(linearEvaporation(reservoir, 1)).toEqual({ constantHm3: near(-4), perHm3: near(-8 / 4000) });
});

describe('plants with no lake above', () => {
  const hydros = [1, 2].map((code) => plant(code, 1, { maxGenerationMw: [100] }));
  const limitFor = (years) => {
    const history = { firstMonth: 0, flowsM3s: years.flatMap((flows) => Array(12).fill(flows)) };
    return equivalentOf(hydros, { inflows: { history } }).system.hydros[0].maxGenerationMw;
  };

  test('lose together, over the record, the floods that they lose one by one', () => {
    // 50 MW are lost in the first year. A limit of 140 cuts 30 from its 170 and 20 from the next year's 160.
    expect(
      limitFor([
        [150, 20],
        [80, 80],
        [30, 30],
      ]),
    ).toEqual([140]);
  });

  test('keep their capacity if no flood has reached it', () => {
    expect(
      limitFor([
        [90, 20],
        [80, 80],
      ]),
    ).toEqual([200]);
  });
});

describe('power limits', () => {
  const hydros = [1, 2].map((code) => plant(code, 1, { ...LAKE, maxGenerationMw: [100] }));
  const links = [{ from: 1, to: 2, weight: 1 }];
  const limitOn = (plants, links) => ({
    name: 'Corridor',
    kind: 'electric',
    links,
    hydros: plants.map((plant) => ({ plant, weight: 0.5 })),
    maxMw: [[10, 30]],
    penaltyPerMwh: 5000,
  });

  test('stay when they weigh all the plants of a part alike', () => {
    const powerLimits = [limitOn([], links), limitOn([1, 2], links)];
    expect(equivalentOf(hydros, { powerLimits }).system.powerLimits).toEqual([limitOn([], links), limitOn([2], links)]);
  });

  test('lower the capacity when they cap some of its plants', () => {
    const { system } = equivalentOf(hydros, { powerLimits: [limitOn([1], [])] });
    expect(system.powerLimits).toEqual([]);
    expect(system.hydros[1].maxGenerationMw).toEqual([100 + 0.25 * 20 + 0.75 * 60]);
  });

  test('are listed as ignored when they tie some of its plants to an interchange', () => {
    const { system, ignored } = equivalentOf(hydros, { powerLimits: [limitOn([1], links)] });
    expect(system.powerLimits).toEqual([]);
    expect(ignored).toEqual([expect.stringContaining('"Corridor"')]);
  });
});

describe('inflows', () => {
  const hydros = [plant(1, 2, { ...LAKE, downstream: 2 }), plant(2, 1)];

  test('a gap in the history stays a gap only where that water goes', () => {
    const history = {
      firstMonth: 7,
      flowsM3s: [
        [10, null],
        [null, 4],
      ],
    };
    expect(equivalentOf(hydros, { inflows: { history } }).inflows.history).toEqual({
      firstMonth: 7,
      flowsM3s: [
        [30, null],
        [null, 4],
      ],
    });
  });

  test('a stated model is carried over', () => {
    const stated = { openings: [[{ probability: 1, flowsM3s: [10, 4] }]], lagCoefficients: [[[0.5], [0.25, 0.125]]] };
    expect(equivalentOf(hydros, { inflows: { stated } }).inflows.stated).toEqual({
      openings: [[{ probability: 1, flowsM3s: [30, 4] }]],
      lagCoefficients: [
        [
          [0.5, 0],
          [0.25, 0.125],
        ],
      ],
    });
  });
});

test("by REE, a submarket's REEs are kept apart", () => {
  const hydros = [plant(1, 1, LAKE), plant(2, 2, { ...LAKE, ree: 7 })];
  const rees = [1, 7].map((code) => ({ code, name: `REE ${code}`, submarket: 1 }));
  const volumesBy = (by) => equivalentOf(hydros, { rees, by }).system.hydros.map(({ maxVolumeHm3 }) => maxVolumeHm3);
  expect(volumesBy('ree')).toEqual(near([100, 0, 200, 0]));
  expect(volumesBy('submarket')).toEqual(near([300, 0]));
});

test('by REE, a plant that is in none is refused by name', () => {
  const attempt = () => equivalentOf([plant(4, 1, { ree: undefined })], { by: 'ree' });
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(/Plant 4 .*aggregate by submarket/);
});

test('a system without hydro plants stays as it is', () => {
  expect(equivalentOf([]).system).toMatchObject({ hydros: [], thermals: losslessCase().system.thermals });
});

test('an aggregation survives JSON', () => {
  const aggregation = aggregate(exampleCase(), 'ree');
  expect(JSON.parse(JSON.stringify(aggregation))).toEqual(aggregation);
});

test("minimum interchanges and the run-of-river plants' balance carry over", () => {
  const links = [{ from: 1, to: 2, limitMw: [[50]], minMw: [[20]], minPenaltyPerMwh: 700, costPerMwh: 0 }];
  const { system } = equivalentOf(river(), { links, runOfRiverBalance: 'month' });
  expect(system).toMatchObject({ links, runOfRiverBalance: 'month' });
});

test('the price of unmet evaporation is per MWh that the water would generate', () => {
  const { hydraulics } = lakePlant();
  const penalties = { evaporationPerM3sHour: [900] };
  const [reservoir] = equivalentOf(river({ 4: { hydraulics, evaporationMm: Array(12).fill(100), penalties } })).system
    .hydros;
  expect(reservoir.penalties.evaporationPerM3sHour).toEqual([near(900 / 9)]);
});
