import { expect, test } from 'vitest';
import { roll } from '../../runs/commands.js';
import { losslessCase } from '../model/system/ree/lossless.js';
import { inline, scratch } from '../runs.js';
import { monthsOf, STATED_SERIES, statedCase, TINY } from './cases.js';

const folder = scratch();

/** Every path is visited, so each training ends when its bounds meet. */
async function bothModels(study, settings) {
  const out = folder();
  const exact = { paths: 'all', iterations: 50, monthlyIterations: 50, reeIterations: 50, bridgeIterations: 50 };
  const { results } = await roll(study, out, { ...TINY, ...exact, model: ['plants', 'ree'], ...settings }, inline);
  const [plants, ree] = await Promise.all(results.map((lane) => monthsOf(out, lane)));
  for (const { plan } of [...plants, ...ree]) expect(plan.training.reason).toBe('converged');
  return { results, plants, ree };
}

test.each(['positive', 'par'])('where aggregation loses nothing, the bounds agree: %s inflows', async (inflowModel) => {
  const { plants, ree } = await bothModels(losslessCase(), { series: [1985], months: 1, inflowModel, maxOrder: 2 });
  expect(plants[0].plan.training.lowerBound).toBeGreaterThan(1e6);
  expect(ree[0].plan.training.lowerBound / plants[0].plan.training.lowerBound).toBeCloseTo(1, 6);
});

// With a fitted model the bridge draws openings of its own. Stated ones are the same in every tree.
test('where aggregation loses nothing, the bridge gives the same bound and each month costs the same', async () => {
  const settings = { series: [STATED_SERIES], months: 4, stages: 4, reeBy: 'submarket' };
  const { results, plants, ree } = await bothModels(statedCase(), settings);
  plants.forEach(({ plan, decision }, t) => {
    expect(ree[t].plan.bridge.lowerBound / plan.training.lowerBound).toBeCloseTo(1, 6);
    expect(ree[t].decision.costs.cost / decision.costs.cost).toBeCloseTo(1, 6);
    expect(ree[t].decision.storedEnergyMwMonth).toBeCloseTo(decision.storedEnergyMwMonth, 3);
  });
  expect(results[1].totalCost / results[0].totalCost).toBeCloseTo(1, 6);
});
