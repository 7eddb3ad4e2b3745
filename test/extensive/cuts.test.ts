import { describe, expect, test } from 'vitest';
import { monthFiles } from '../../data/run/layout.js';
import { randomStream } from '../../model/random.js';
import { roll, train } from '../../runs/commands.js';
import { inline, scratch } from '../runs.js';
import { mustRun, optimumFrom } from './extensive-form.js';
import { EVERY_FEATURE, HISTORY_YEAR, randomCase, randomState, someFeatures } from './systems.js';
import { readTraining } from './trainings.js';

const folder = scratch();
const TOLERANCE = 1e-7;

/**
 * Every cut is at or under the true future cost, at states that cuts were made at and at random ones. Returns, by
 * month, the highest share of the true cost that a cut reaches.
 */
function expectValidCuts({ tree, lags, cutsAt }) {
  const { system, firstT } = tree;
  const end = firstT + tree.openings.length;
  return tree.openings.slice(1).map((_, stage) => {
    const t = firstT + stage;
    const { cuts, states } = cutsAt(t);
    const random = randomStream(['states', t]);
    const points = [states[0], states.at(-1), ...[1, 2].map(() => randomState(system, lags, random))];
    const shares = points.map((state) => {
      const values = cuts.map(([intercept, ...slopes]) =>
        slopes.reduce((sum, slope, i) => sum + slope * state[i], intercept),
      );
      return (Math.max(...values) + mustRun(system, t + 1, end)) / optimumFrom(tree, t + 1, state);
    });
    expect(Math.max(...shares)).toBeLessThan(1 + TOLERANCE);
    return Math.max(...shares);
  });
}

const SAMPLED = { stages: 3, openings: 4, paths: 4, iterations: 3, guide: 300, keep: 'all' };

describe('no cut lies above the true future cost', () => {
  test('with every opening solved, and those of the last month touch it', async () => {
    const study = randomCase(6, EVERY_FEATURE);
    const { run } = await train(study, folder(), { ...SAMPLED, proxies: 'all' }, inline);
    expect(expectValidCuts(await readTraining(run, study.system)).at(-1)).toBeCloseTo(1, 6);
  });

  describe.each(['centroid', 'random'])('with %s proxies', (proxyRule) => {
    test.each([
      { seed: 2, features: ['minimum outflow'], proxies: 2, inflowModel: 'regional' },
      { seed: 3, features: [], proxies: 1, inflowModel: 'par', annualTerm: true },
      { seed: 2, features: ['constant CVaR', 'minimum outflow'], proxies: 2, inflowModel: 'positive', maxOrder: 2 },
      {
        seed: 8,
        features: ['CVaR by month', 'LNG', 'planes'],
        proxies: '1..3',
        inflowModel: 'positive',
        grouping: 'plant',
      },
    ])('$proxies of 4, $inflowModel, $features', async ({ seed, features, ...settings }) => {
      const study = randomCase(seed, features, { fitted: true });
      const { run, lowerBound } = await train(study, folder(), { ...SAMPLED, proxyRule, ...settings }, inline);
      const training = await readTraining(run, study.system);
      expect(Math.min(...expectValidCuts(training))).toBeGreaterThan(0.9);
      expect(lowerBound).toBeLessThan(training.optimum() * (1 + TOLERANCE));
    });
  });
});

describe('in a roll', () => {
  const ROLL = {
    ...SAMPLED,
    openings: 3,
    series: [HISTORY_YEAR],
    months: 3,
    monthlyIterations: 1,
    inflowModel: 'positive',
  };
  const lane = { series: HISTORY_YEAR, model: 'plants' } as const;

  async function laterMonths(study, settings) {
    const { run } = await roll(study, folder(), { ...ROLL, ...settings }, inline);
    const { system } = study;
    return Promise.all([1, 2].map((t) => readTraining(run, system, monthFiles(lane, system.firstMonth + t).training)));
  }

  test.each([
    { features: ['CVaR by month', 'LNG', 'minimum stored energy, yearly'], proxies: 2, cvarFirstMonth: true },
    { features: someFeatures(2), proxies: 'all', stages: 4, openings: 2, focusStages: 2 },
  ])('no cut reused from the month before lies above the true future cost (%#)', async ({ features, ...settings }) => {
    for (const month of await laterMonths(randomCase(2, features, { fitted: true }), settings)) {
      expect(month.inheritedCuts).toBeGreaterThan(0);
      expectValidCuts(month);
    }
  });

  test("DDP from reused cuts reaches each month's optimum", async () => {
    const study = randomCase(3, ['constant CVaR', 'LNG'], { fitted: true });
    const settings = {
      openings: 2,
      paths: 'all',
      proxies: 'all',
      iterations: 40,
      monthlyIterations: 40,
      focusStages: 0,
    };
    for (const month of await laterMonths(study, settings)) {
      expect(month.inheritedCuts).toBeGreaterThan(0);
      expect(month.lastBound / month.optimum()).toBeCloseTo(1, 7);
    }
  });

  test('fresh trees reuse no cut', async () => {
    const months = await laterMonths(randomCase(3, [], { fitted: true }), { freshTrees: true, iterations: 1 });
    expect(months.map(({ inheritedCuts }) => inheritedCuts)).toEqual([0, 0]);
  });
});
