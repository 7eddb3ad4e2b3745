import { expect, test } from 'vitest';
import { dynamicsOf, initialLags } from '../../../model/inflows/model.js';
import { syntheticScenario } from '../../../model/inflows/scenarios.js';
import { sampleOpenings } from '../../../model/inflows/tree.js';
import { fit, JANUARY, studyOf } from './studies.js';

const MAY = JANUARY + 4;
const certain = (...flowsM3s: number[]) => [{ probability: 1, flowsM3s }];

test("stated openings are the tree, counted from the system's first month", () => {
  const second = [
    { probability: 0.25, flowsM3s: [3, 4] },
    { probability: 0.75, flowsM3s: [5, 6] },
  ];
  const model = fit(studyOf([2, 0], { stated: { openings: [certain(1, 2), second] } }, MAY));
  const request = { count: 20, sampling: 'sobol', key: [1] } as const;
  expect([...sampleOpenings(model, MAY, request).additive]).toEqual([1, 2]);
  expect(sampleOpenings(model, MAY + 1, request)).toEqual({
    probability: Float64Array.of(0.25, 0.75),
    additive: Float64Array.of(3, 4, 5, 6),
    multiplier: Float64Array.of(1, 1, 1, 1),
  });
  const rare = syntheticScenario(model, MAY + 1, 2000, new Float64Array(), [1]).filter(
    (month) => month.plantM3s[0] === 3,
  );
  expect(rare.length / 2000).toBeCloseTo(0.25, 1);
});

test('stated lags act on the past inflows, or on the long-run mean without them', () => {
  const stated = { openings: [certain(50)], lagCoefficients: [[[0.5, 0]]] };
  const flows = (past: number[][]) => {
    const study = studyOf([0], { stated, past }, MAY);
    const model = fit(study);
    return syntheticScenario(model, MAY, 3, initialLags(model, study), [1]).map(({ plantM3s }) => plantM3s[0]);
  };
  expect(flows([[200]])).toEqual([150, 125, 112.5]);
  expect(flows([])).toEqual([100, 100, 100]);
});

test('stated coefficients are laid out newest month first', () => {
  const model = fit(studyOf([0, 0], { stated: { openings: [certain(1, 1)], lagCoefficients: [[[0.1], [0.2, 0.3]]] } }));
  expect([...dynamicsOf(model, JANUARY).coefficient]).toEqual([0.1, 0.2, 0, 0.3]);
});

test('an explosive stated model is reported, and has finite means', () => {
  const model = fit(studyOf([0], { stated: { openings: [certain(1)], lagCoefficients: [[[2]]] } }));
  expect(model.notes.join()).toMatch(/not stationary/);
  expect(model.meanM3s.flat().every(Number.isFinite)).toBe(true);
});

test('probabilities that do not add up to 1 are refused with their month', () => {
  const openings = [certain(1), [{ probability: 0.5, flowsM3s: [1] }]];
  expect(() => fit(studyOf([0], { stated: { openings } }))).toThrow(/2030-02 have probabilities that add up to 0.5/);
});

test('a system with no hydro plants needs no inflows', () => {
  const openings = sampleOpenings(fit(studyOf([], {})), JANUARY, { count: 5, sampling: 'sobol', key: [1] });
  expect([...openings.probability]).toEqual([1]);
});
