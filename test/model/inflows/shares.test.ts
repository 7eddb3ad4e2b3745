import { expect, test } from 'vitest';
import { basinInflows, sharedInflow } from '../../../model/inflows/dynamics.js';
import { dynamicsOf, initialLags } from '../../../model/inflows/model.js';
import { sampleOpenings } from '../../../model/inflows/tree.js';
import { cascadeOf, sumUpstream } from '../../../model/system/cascade.js';
import { fit, historyOf, JANUARY, river, studyOf } from './studies.js';

const YEARS = [
  [10, -1],
  [20, 2],
  [30, 5],
];
const pair = studyOf([2, 0], { history: historyOf(36, (month) => YEARS[Math.floor(month / 12)]) });
const shiftedShare = (10 / 11 + 20 / 24 + 30 / 37) / 3;

test.each([
  ['unshifted', 20 / 22, 0],
  ['shifted', shiftedShare, 2 * shiftedShare],
  ['regression', 10 / 13, 20 - (22 * 10) / 13],
] as const)('%s shares are those worked out by hand', (shares, share, offset) => {
  const dynamics = dynamicsOf(fit(pair, { shares }), JANUARY);
  const expected = [share, 1 - share, offset, -offset];
  expect([...dynamics.share, ...dynamics.offset]).toEqual(expected.map((value) => expect.closeTo(value, 9)));
});

test('a basin with a negative mean keeps it, and is shared by regression', () => {
  const next = river(1);
  const model = fit(studyOf([2, 0], { history: historyOf(600, () => [5, -next()]) }), { model: 'positive' });
  const openings = sampleOpenings(model, JANUARY, { count: 1, sampling: 'sobol', key: [1] });
  const dynamics = dynamicsOf(model, JANUARY);
  const lags = Float64Array.from({ length: model.order }, (_, k) => model.meanM3s[11 - k][0]);
  const { plantM3s, basinM3s } = sharedInflow(dynamics, basinInflows(dynamics, openings, 0, lags));
  expect(basinM3s[0]).toBeCloseTo(model.meanM3s[0][0], 6);
  expect(plantM3s[0]).toBeCloseTo(5, 9);
  expect(model.notes).toEqual([
    expect.stringContaining('shares come from regression'),
    expect.stringContaining('can be negative'),
  ]);
});

test('a plant that loses water from another basin has no negative natural flow when that basin is dry', () => {
  const [above, below] = [river(1), river(2)];
  const basins = [
    { name: 'Upper', plants: [1] },
    { name: 'Lower', plants: [2, 3] },
  ];
  const study = studyOf([2, 3, 0], { history: historyOf(600, () => [above(), -10, below()]), basins });
  const model = fit(study, { model: 'positive' });
  const { plantM3s } = sharedInflow(dynamicsOf(model, JANUARY), Float64Array.of(0, 200));
  expect(sumUpstream(cascadeOf(study.system.hydros), plantM3s)).toEqual([0, 0, 200]);
  expect(model.notes.join()).toMatch(/Lower: a plant loses more water/);
});

test.each([false, true])('negative observed lags give no negative opening (annual term: %s)', (annualTerm) => {
  const next = river(1);
  const study = studyOf([0], { history: historyOf(1200, () => [next() - 40]), past: Array(12).fill([-60]) });
  const model = fit(study, { model: 'positive', annualTerm });
  const openings = sampleOpenings(model, JANUARY, { count: 50, sampling: 'monte-carlo', key: [1] });
  expect(model.order).toBeGreaterThan(0);
  for (let opening = 0; opening < 50; opening++) {
    const [flow] = basinInflows(dynamicsOf(model, JANUARY), openings, opening, initialLags(model, study));
    expect(flow).toBeGreaterThan(-1e-9);
  }
});
