import { describe, expect, test } from 'vitest';
import { parseCase } from '../../../data/case/read.js';
import { at, monthOf } from '../../../model/system/calendar.js';
import { UNLIMITED } from '../../../model/system/system.js';
import { gas, lake, readWithFiles, small, town, weir } from './cases.js';

describe('what a case leaves unsaid', () => {
  const { system } = parseCase(small({ yearlyDiscountRate: 0.12 }));

  test('a month has 730 hours in one block', () => {
    expect(system).toMatchObject({ hoursPerMonth: 730, hm3PerM3sMonth: 2.628, blockShares: [[1]] });
    expect(system.monthlyDiscount ** 12).toBeCloseTo(1 / 1.12, 12);
  });

  test('one capacity gives the other', () => {
    expect(system.hydros).toMatchObject([
      { code: 1, submarket: 1, downstream: 2, maxTurbinedM3s: [50], maxGenerationMw: [100] },
      { code: 2, maxVolumeHm3: 0, maxTurbinedM3s: [60], maxGenerationMw: [30] },
    ]);
  });

  test('breaking a limit costs a tenth more than the load that its water could serve', () => {
    expect(system.penalties.minGenerationPerMwh[0]).toBeCloseTo(1100, 9);
    expect(system.penalties.minOutflowPerM3sHour[0]).toBeCloseTo(1100 * 2.5, 9);
  });

  test('a stored hm³ holds the energy of every plant below it', () => {
    const storageFloors = [{ name: 'Floor', reservoirs: [{ plant: 'Lake' }], minMwMonth: 10 }];
    const [{ reservoirs }] = parseCase(small({ storageFloors })).system.storageFloors;
    expect(reservoirs).toEqual([{ plant: 1, mwMonthPerHm3: [2.5 / 2.628] }]);
  });
});

const YEAR = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

test.each([
  [7, [7, 7, 7, 7]],
  ['unlimited', Array(4).fill(UNLIMITED)],
  [
    [1, 2],
    [1, 2, 2, 2],
  ],
  [{ yearly: YEAR }, [3, 4, 4, 3]],
  [{ months: YEAR }, [1, 2, 2, 1]],
  [{ from: { '2020-01': 1, '2031-04': 9 } }, [1, 1, 9, 9]],
  [{ csv: 'series.csv', column: 'gás' }, [5, 6, 6, 6]],
])('the series %j gives %j in months 0, 1, 13 and 36', (maxMw, expected) => {
  const csv = 'month,Gas,Oil\n2030-02,4,1\n2030-03,5,1\n2030-04,6,1\n2030-05,,1\n';
  const { system } = readWithFiles(small({ thermals: [{ ...gas, maxMw }] }), { 'series.csv': csv });
  expect([0, 1, 13, 36].map((t) => at(system.thermals[0].maxMw, t))).toEqual(expected);
});

test('natural flows become incremental, and a gap above is a gap below', () => {
  const history = { natural: true, firstMonth: '1990-01', flowsM3s: { weir: [12, 9], Lake: [10, null] } };
  expect(parseCase(small({ inflows: { history } })).inflows.history).toEqual({
    firstMonth: monthOf(1990, 1),
    flowsM3s: [
      [10, 2],
      [null, null],
    ],
  });
});

test('the past is read newest first from the months before the study', () => {
  const flows = { firstMonth: '2030-01', flowsM3s: { Lake: [1, 2, 3], Weir: [4, 5, 6] } };
  expect(parseCase(small({ inflows: { history: flows, past: flows } })).inflows.past).toEqual([
    [2, 5],
    [1, 4],
  ]);
});

const withLake = (changes: object) => ({ hydros: [{ ...lake, ...changes }, weir] });
const withGas = (changes: object) => ({ thermals: [{ ...gas, ...changes }] });
const flowsM3s = { Lake: 1, Weir: 1 };

test.each([
  [withLake({ downstream: 'Wier' }), 'hydros[0].downstream: No hydro plant is named "Wier". Did you mean "Weir"?'],
  [withLake({ downstream: 'Lake' }), 'hydros: These plants flow into each other in a cycle: Lake.'],
  [withLake({ name: 'WEIR' }), 'hydros[1]: The name "Weir" is taken.'],
  [withLake({ initialVolumeHm3: 201 }), 'hydros[0].initialVolumeHm3: 201 is outside 0 to 200.'],
  [withLake({ initialVolumeHm3: undefined }), 'hydros[0].initialVolumeHm3: A reservoir needs'],
  [withLake({ productivty: 1 }), 'hydros[0].productivty: There is no such key. Did you mean "productivity"?'],
  [withLake({ evaporationMm: 50 }), "hydros[0].evaporationMm: Evaporation needs the lake's area."],
  [withGas({ minMw: [0, 90] }), 'thermals[0].minMw: In 2030-04, 90 is above maxMw, which is 80.'],
  [withGas({ maxMw: YEAR }), 'thermals[0].maxMw: Twelve values could start in January or in 2030-03.'],
  [withGas({ maxMw: 'unlimted' }), 'Did you mean "unlimited"?'],
  [withGas({ costPerMwh: '1,5' }), 'Write it without quotes, with a decimal point.'],
  [withGas({ costPerMwh: -1 }), 'thermals[0].costPerMwh: Expected a finite number that is not negative'],
  [withGas({ costSteps: [{ aboveMw: 10, costPerMwh: 40 }] }), '50 is above the cost of the next step'],
  [{ blockShares: [0.5, 0.4] }, "blockShares: The blocks' shares of 2030-03 add up to 0.9."],
  [{ submarkets: [town, { ...town, name: 'City' }] }, 'hydros[0].submarket: Say which submarket it is in.'],
  [{ yearlyDiscountRate: 12 }, 'yearlyDiscountRate: Expected at most 1, found 12.'],
  [{ formatVersion: 2 }, 'formatVersion: This release reads formatVersion 1 only.'],
  [{ inflows: {} }, 'inflows: Hydro plants need inflows.'],
  [{ inflows: { stated: { openings: [{ flowsM3s: { Lake: 1 } }] } } }, 'Weir is missing.'],
  [{ inflows: { stated: { openings: [{ probability: 0.5, flowsM3s }] } } }, 'of 2030-03 add up to 0.5.'],
])('mistake %# is refused with its place and cause', (changes, message) => {
  expect(() => parseCase(small(changes))).toThrow(message);
});

describe('the CSV files of a case', () => {
  const naming = (csv: string) => small(withGas({ maxMw: { csv } }));

  test('are found whatever the letter case and the slashes', () => {
    const { system } = readWithFiles(naming('Data\\GAS.csv'), { 'data/gas.CSV': 'month,MW\n2030-03,5\n' });
    expect(system.thermals[0].maxMw).toEqual([5]);
  });

  test.each(['../gas.csv', 'data/../../gas.csv', '/gas.csv', 'C:\\gas.csv'])('cannot be at %s', (csv) => {
    expect(() => readWithFiles(naming(csv))).toThrow("is outside the case's folder");
  });

  test('are suggested when misspelt', () => {
    expect(() => readWithFiles(naming('gsa.csv'), { 'gas.csv': '' })).toThrow('Did you mean "gas.csv"?');
  });
});

test.each([
  [{ minMw: 20 }, 'In 2030-03, 20 is above limitMw, which is 10'],
  [{ minMw: 5, bothWays: true }, 'A minimum has one direction'],
  [{ minPenaltyPerMwh: 5 }, 'The link has no minimum'],
])('a link with %j is refused', (more, message) => {
  const links = [{ from: 'Town', to: 'Hub', limitMw: 10, ...more }];
  const submarkets = [town, { name: 'Hub', transit: true }];
  expect(() => parseCase(small({ submarkets, links }))).toThrow(message);
});
