import { expect, test } from 'vitest';
import { compareWithHistory } from '../../../model/inflows/validation.js';
import { fit, historyOf, normals, studyOf } from './studies.js';

test('rivers that share a slow climate keep more of their joint memory than each shows alone', () => {
  const normal = normals(1);
  let climate = 0;
  const history = historyOf(12 * 400, () => {
    climate = 0.8 * climate + 0.6 * normal();
    return Array.from({ length: 4 }, () => 100 * Math.exp(0.25 * climate + 0.15 * normal()));
  });
  const study = studyOf([0, 0, 0, 0], { history });
  const errors = (options) => compareWithHistory(study, fit(study, options), { series: 1000, seed: 1 }).summary.system;
  const leaning = errors({ model: 'positive', maxOrder: 1 });
  expect(errors({ model: 'par', maxOrder: 1 }).lag1Error).toBeGreaterThan(0.13);
  expect(leaning.lag1Error).toBeLessThan(0.05);
  expect(leaning.deviationError).toBeLessThan(0.1);
});
