import { describe, expect, test } from 'vitest';
import { train } from '../../runs/commands.js';
import { inline, scratch } from '../runs.js';
import { mustRun } from './extensive-form.js';
import { EVERY_FEATURE, randomCase, someFeatures } from './systems.js';
import { readTraining } from './trainings.js';

const folder = scratch();
const DDP = { stages: 4, openings: 2, paths: 'all', proxies: 'all', guide: 0, iterations: 60, keep: 'all' };

const expectEqual = (bound, optimum) => expect(Math.abs(bound / optimum - 1)).toBeLessThan(1e-7);

/** DDP stops because its bounds meet, and they meet at the optimum of the extensive form. */
async function solved(study, settings = {}) {
  const summary = await train(study, folder(), { ...DDP, ...settings }, inline);
  const training = await readTraining(summary.run, study.system);
  const optimum = training.optimum();
  expectEqual(summary.lowerBound, optimum);
  expect(summary.stoppedBy).toBe('converged');
  return { ...training, ...summary, optimum };
}

describe('the bound equals the extensive form', () => {
  const plain = new Map();
  const plainOptimum = (seed) => plain.get(seed) ?? plain.set(seed, solved(randomCase(seed))).get(seed);

  test.each([1, 2])('with lags, blocks and cascades (seed %i)', async (seed) => {
    expect((await plainOptimum(seed)).lags).toBe(8);
  });

  test.each(EVERY_FEATURE)('with %s, which changes the optimum', async (feature) => {
    const seed = 1 + (EVERY_FEATURE.indexOf(feature) % 2);
    const { optimum } = await solved(randomCase(seed, [feature]));
    expect(Math.abs(optimum / (await plainOptimum(seed)).optimum - 1)).toBeGreaterThan(1e-5);
  });

  test.each(['constant CVaR', 'CVaR by month'])('with %s, which costs more with the first month', async (feature) => {
    const study = randomCase(3, [feature], { openings: 3 });
    const later = await solved(study, { stages: 3, cvarFirstMonth: false });
    const all = await solved(study, { stages: 3, cvarFirstMonth: true });
    expect(all.optimum).toBeGreaterThan(later.optimum * (1 + 1e-5));
  });

  test.each([5, 6])('with every feature at once (seed %i)', (seed) => solved(randomCase(seed, EVERY_FEATURE)));

  test.each([8, 13])('with some of the features (seed %i)', (seed) => solved(randomCase(seed, someFeatures(seed))));

  test('when sampled paths, half of them guided, do the training', async () => {
    const study = randomCase(4, ['minimum outflow'], { openings: 1 });
    const settings = { ...DDP, stages: 8, paths: 2, iterations: 20, guide: 500 };
    const { lowerBound, run } = await train(study, folder(), settings, inline);
    expectEqual(lowerBound, (await readTraining(run, study.system)).optimum());
  });
});

describe.each(['basin', 'plant'])('the bound equals the extensive form with inflows by %s', (grouping) => {
  test.each([
    { inflowModel: 'regional', shares: 'historical', maxOrder: 1, annualTerm: true, sampling: 'latin-hypercube' },
    { inflowModel: 'positive', shares: 'unshifted', maxOrder: 2, annualTerm: false, sampling: 'latin-hypercube' },
    { inflowModel: 'positive', shares: 'unshifted', maxOrder: 1, annualTerm: true, sampling: 'clustered' },
    { inflowModel: 'par', shares: 'shifted', maxOrder: 3, annualTerm: false, sampling: 'monte-carlo' },
    { inflowModel: 'par', shares: 'regression', maxOrder: 1, annualTerm: true, sampling: 'sobol' },
    { inflowModel: 'lognormal2', shares: 'shifted', annualTerm: false, sampling: 'monte-carlo' },
    { inflowModel: 'lognormal3', shares: 'regression', annualTerm: false, sampling: 'latin-hypercube' },
  ])('from $inflowModel, annual term $annualTerm', async (model) => {
    const study = randomCase(grouping === 'basin' ? 2 : 3, ['constant CVaR'], { fitted: true });
    const { lags, tree } = await solved(study, { ...model, grouping, stages: 3 });
    const series = grouping === 'basin' ? 2 : 4;
    expect(tree.inflowModel.kind).toBe(model.inflowModel);
    expect(tree.inflowModel.basins).toHaveLength(series);
    if (model.annualTerm) expect(lags).toBe(12 * series);
    else expect(lags > 0).toBe('maxOrder' in model);
  });
});

describe('a terminal value', () => {
  const study = randomCase(2, ['LNG', 'minimum stored energy, yearly', 'CVaR by month']);

  test('from post-study months gives the optimum over all the months', async () => {
    const { tree } = await solved(study, { stages: 2, postStudy: 2 });
    expect(tree.openings).toHaveLength(4);
  });

  test("from another run gives the optimum under that run's cuts, which is the long one less later must-run", async () => {
    const long = await solved(study);
    for (const stages of [1, 2]) {
      const short = await solved(study, { stages, terminalRun: long.run });
      const later = study.system.monthlyDiscount ** stages * mustRun(study.system, stages, 4);
      expect(short.tree.terminalCuts.length).toBeGreaterThan(0);
      expect(short.optimum + later).toBeLessThan(long.optimum * (1 + 1e-7));
      if (stages === 1) expectEqual(short.optimum + later, long.optimum);
    }
  });
});
