import { describe, expect, test } from 'vitest';
import type { ProblemRecord } from '../../data/run/records.js';
import { Store } from '../../data/store/store.js';
import type { PolicyRow } from '../../model/future-cost/cuts/stored.js';
import { roll, train } from '../../runs/commands.js';
import { losslessCase } from '../model/system/ree/lossless.js';
import { inline, scratch } from '../runs.js';
import { monthsOf, STATED_SERIES, statedCase, TINY } from './cases.js';

const folder = scratch();
const MODELS = ['plants', 'ree'] as const;

async function rolled(study, settings) {
  const out = folder();
  const { results } = await roll(study, out, { ...TINY, ...settings }, inline);
  return { results, store: new Store(out), lanes: await Promise.all(results.map((lane) => monthsOf(out, lane))) };
}

// A fitted model has seen the whole history, the rolled series included, so this is stated for a model that has not.
test("changing a month's inflow leaves earlier decisions, and that month's own cuts, as they were", async () => {
  const study = statedCase();
  const { history } = study.inflows;
  const flowsM3s = history.flowsM3s.map((flows, month) => flows.map((flow) => (month === 12 + 2 ? flow / 4 : flow)));
  const drier = { ...study, inflows: { ...study.inflows, history: { ...history, flowsM3s } } };
  const settings = { series: [STATED_SERIES], months: 4, model: MODELS };
  const [before, after] = [await rolled(study, settings), await rolled(drier, settings)];
  for (const lane of MODELS.keys()) {
    const unchanged = (file) =>
      before.lanes[lane].map(({ decision }, t) => file(decision).sha256 === file(after.lanes[lane][t].decision).sha256);
    expect(unchanged((decision) => decision.operation)).toEqual([true, true, false, false]);
    expect(unchanged((decision) => decision.inputs.cuts)).toEqual([true, true, true, false]);
  }
});

test('several series come out as each does alone, and meet their own inflows and lags', async () => {
  const { flowsM3s } = losslessCase().inflows.history;
  const together = await rolled(losslessCase(), { series: [1985, 1999], months: 2 });
  const alone = await rolled(losslessCase(), { series: [1999], months: 2 });
  expect(together.results[1]).toEqual(alone.results[0]);
  [1985, 1999].forEach((year, lane) =>
    together.lanes[lane].forEach(({ decision }, t) => {
      const month = 12 * (year - 1980) + t;
      expect(decision.inflowM3s).toEqual(flowsM3s[month]);
      expect(decision.lags[1]).toBeCloseTo(flowsM3s[month - 1][3] + flowsM3s[month - 1][4], 9);
    }),
  );
});

test.each([false, true])('a roll taken further equals one rolled at once (fresh trees: %s)', async (freshTrees) => {
  const settings = { series: [1985], model: MODELS, freshTrees };
  const { store } = await rolled(losslessCase(), { ...settings, months: 2 });
  const further = await roll(losslessCase(), store.folder, { ...TINY, ...settings, months: 3 }, inline);
  expect(further.results).toEqual((await rolled(losslessCase(), { ...settings, months: 3 })).results);
});

describe('from one month to the next', () => {
  async function twoMonths(freshTrees) {
    const { store, lanes } = await rolled(losslessCase(), { series: [1985], months: 2, freshTrees, keep: 'all' });
    const trainings = lanes[0].map(({ plan }) => plan.training);
    const [first, second] = await Promise.all(trainings.map(({ problem }) => store.readJson<ProblemRecord>(problem)));
    const februaries = [(await store.readRows(first.tree))[1], (await store.readRows(second.tree))[0]];
    return { februaries, inherited: second.inherited, firstPolicy: trainings[0].policy };
  }

  test('a calendar month keeps its openings, and the cuts are handed on', async () => {
    const { februaries, inherited, firstPolicy } = await twoMonths(false);
    expect(februaries[1]).toEqual(februaries[0]);
    expect(inherited).toEqual(firstPolicy);
  });

  test('fresh trees draw other openings, and reuse no cut', async () => {
    const { februaries, inherited } = await twoMonths(true);
    expect(februaries[1]).not.toEqual(februaries[0]);
    expect(inherited).toBeUndefined();
  });
});

test("the thesis's preset rolls both models, with a shrinking horizon and a bridge by plant", async () => {
  const small = { preset: 'thesis', openings: 5, proxies: 2, reeStages: 5, iterations: 1, keep: 'all' };
  const { results, store, lanes } = await rolled('example', { ...small, months: 2, model: MODELS });
  const stages = (months) =>
    Promise.all(months.map(async ({ plan }) => (await store.readJson(plan.training.problem)).horizon.stages));
  expect(await stages(lanes[0])).toEqual([3, 3]);
  expect(await stages(lanes[1])).toEqual([5, 4]);
  const { system, inflowModel } = await store.readJson(lanes[1][0].plan.model);
  expect([inflowModel.kind, inflowModel.basins.length]).toEqual(['par', system.hydros.length]);
  expect(lanes[1].map(({ decision }) => decision.inflowM3s)).toEqual(
    lanes[0].map(({ decision }) => decision.inflowM3s),
  );
  for (const { totalCost, foresightCost } of results) expect(foresightCost).toBeLessThanOrEqual(totalCost * (1 + 1e-9));
});

test("a roll that ends in another run's cuts keeps the water that one without them spends", async () => {
  const terminalRun = folder();
  await train(losslessCase(), terminalRun, { ...TINY, stages: 8, iterations: 4 }, inline);
  const trained = new Store(terminalRun);
  const [, second] = await trained.readRows<PolicyRow>((await trained.readJson('result.json')).training.policy);

  const { results, store, lanes } = await rolled(losslessCase(), { series: [1985], stages: 2, months: 2, terminalRun });
  const [last] = await store.readRows<PolicyRow>(lanes[0][1].plan.cuts);
  expect(last.cuts).toEqual(second.cuts);
  const spendthrift = await rolled(losslessCase(), { series: [1985], stages: 1, months: 2 });
  expect(results[0].finalStoredEnergyMwMonth).toBeGreaterThan(spendthrift.results[0].finalStoredEnergyMwMonth + 10);
  await expect(rolled(losslessCase(), { series: [1985], stages: 2, months: 3, terminalRun })).rejects.toThrow(
    /goes past the terminal value/,
  );
});
