import { expect, test } from 'vitest';
import { compareWithHistory } from '../../../model/inflows/validation.js';
import { example, fit, historyOf, JANUARY, studyOf } from './studies.js';

test('a history of three wet years and two dry ones has the statistics worked out by hand', () => {
  const history = historyOf(60, (month) => (month < 36 ? [20, 1] : [-5, 2]));
  const stated = { openings: [[{ probability: 1, flowsM3s: [8, 3] }]] };
  const study = studyOf([0, 0], { history, stated }, JANUARY + 3);
  const { rows, summary } = compareWithHistory(study, fit(study), { series: 3, seed: 1 });
  const pair = (name: string, statistic: string, monthOfYear = null, lag = null) => {
    const row = rows.find(
      (r) => r.name === name && r.statistic === statistic && r.monthOfYear === monthOfYear && r.lag === lag,
    );
    return [row.historical, row.synthetic].map((value) => Number(value.toFixed(4)));
  };
  expect(pair('P1', 'mean', 6)).toEqual([10, 8]);
  expect(pair('Example', 'mean', 6)).toEqual([11.4, 11]);
  expect(pair('P1', 'deviation', 6)).toEqual([12.2474, 0]);
  expect(pair('P1', 'skewness', 6)).toEqual([-0.4082, 0]);
  expect(pair('P1', 'autocorrelation', 6, 1)).toEqual([1, 0]);
  expect(pair('P1', 'partialAutocorrelation', 1, 1)).toEqual([0.5774, 0]);
  expect(pair('P1', 'spatialCorrelation', 6)).toEqual([-1, 0]);
  expect(pair('P1', 'droughtLength')).toEqual([24, 60]);
  expect(pair('P1', 'droughtDepth')).toEqual([360, 120]);
  expect(pair('P1', 'negativeShare')).toEqual([0.4, 0]);
  expect(pair('Example', 'negativeNaturalShare')).toEqual([0.2, 0]);
  expect(summary.basins[0]).toMatchObject({ name: 'P1', meanError: 0.2, deviationError: 1, droughtLengthRatio: 2.5 });
});

test('a history too short for droughts still compares', () => {
  const study = studyOf([0], { history: historyOf(40, (month) => [10 + (month % 7)]) });
  expect(compareWithHistory(study, fit(study), { series: 5, seed: 1 }).summary.system.droughtDepthRatio).toBeNull();
});

test("the default follows the example's inflow energy, and an independent model loses its memory", () => {
  const errors = (options) =>
    compareWithHistory(example, fit(example, options), { series: 2000, seed: 1 }).summary.system;
  const byDefault = errors({});
  expect(byDefault.meanError).toBeLessThan(0.02);
  expect(byDefault.deviationError).toBeLessThan(0.1);
  expect(byDefault.lag1Error).toBeLessThan(0.1);
  expect(byDefault.negativeNaturalShare).toBe(0);
  expect(errors({ model: 'lognormal3' }).lag1Error).toBeGreaterThan(0.5);
});
