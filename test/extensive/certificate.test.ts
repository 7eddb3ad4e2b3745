import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Reader } from '../../activities/reader.js';
import { readRegrets, simulatedSeries } from '../../data/run/certificates.js';
import { RESULT } from '../../data/run/layout.js';
import { Store } from '../../data/store/store.js';
import { followPolicy, regretsOf } from '../../model/certificate/regret.js';
import { seriesAmongOutcomes } from '../../model/certificate/series.js';
import { monthFromRow } from '../../model/future-cost/cuts/stored.js';
import { inflowIn } from '../../model/sddp/problem.js';
import { countPaths } from '../../model/sddp/sampling.js';
import { highsLibrary } from '../../model/stage/highs.js';
import { StageSolver } from '../../model/stage/solver.js';
import { certify, train } from '../../runs/commands.js';
import { KNOWN_OPTIMA } from '../optima/cases.js';
import { inline, scratch } from '../runs.js';
import { EVERY_FEATURE, randomCase } from './systems.js';
import { readTraining } from './trainings.js';

const folder = scratch();
const DDP = { stages: 3, paths: 'all', proxies: 'all', guide: 0, iterations: 60, keep: 'all' };
const SERIES = { scenarios: 30, sample: 30 };
const WITHOUT_RISK = EVERY_FEATURE.filter((feature) => !feature.includes('CVaR'));

/** Foresight can always do as the policy did, on the very series that was simulated. */
async function certifiedSoundly(study, settings, asked) {
  const { run } = await train(study, folder(), { ...DDP, ...settings }, inline);
  const certificate = await certify(run, { ...SERIES, ...asked }, inline);
  const store = new Store(run);
  const { costs } = await simulatedSeries(store, certificate.folder, 'reported');
  const { bySeries } = await readRegrets(store, certificate.folder, 'reported');
  for (const [{ series, cost, regret }] of bySeries.filter(Boolean)) {
    expect(cost).toBe(costs[series]);
    expect(regret).toBeGreaterThan(-1e-7 * cost);
  }
  return certificate;
}

/** The case states its openings, so its tree is its inflow model, and the tree's optimum is the true one. */
async function certified(study, settings = {}, asked = {}) {
  const certificate = await certifiedSoundly(study, settings, asked);
  const optimum = (await readTraining(certificate.run, study.system)).optimum();
  expect(certificate.floor - certificate.floorHalfWidth95).toBeLessThan(optimum * (1 + 1e-7));
  return { ...certificate, optimum };
}

const known = (name) => KNOWN_OPTIMA.find((each) => each.name === name);

describe('cost less regret is not above the optimum', () => {
  test('and the optimal policy of three inflows has no regret, where free foresight saves much', async () => {
    const { study, optimum } = known('three inflows, risk neutral');
    const { gap, meanCost, halfWidth95, run, folder } = await certified(study());
    expect(gap).toBeLessThan(1e-3);
    expect(Math.abs(meanCost - optimum)).toBeLessThan(halfWidth95);
    const { bySeries } = await readRegrets(new Store(run), folder, 'tuning');
    expect(Math.max(...bySeries.filter(Boolean).map(([free]) => free.regret))).toBeGreaterThan(0.1 * optimum);
  });

  test('and with nothing to foresee, the regret is exactly what a policy loses', async () => {
    const study = randomCase(4, ['minimum outflow', 'LNG'], { openings: 1 });
    const { floor, meanCost, optimum, regretHalfWidth95 } = await certified(
      study,
      { stages: 7 },
      { guide: 5000, sample: 10 },
    );
    expect(meanCost).toBeGreaterThan(1.01 * optimum);
    expect(floor / optimum).toBeCloseTo(1, 4);
    expect(regretHalfWidth95 / optimum).toBeCloseTo(0, 8);
  });

  test('for curves, with LNG, the yearly shortfall and planes', async () => {
    const study = randomCase(2, ['LNG', 'minimum stored energy, yearly', 'planes']);
    const curves = { policy: 'curves', paths: 8, iterations: 1, stages: 4 };
    expect((await certified(study, curves, { sample: 20 })).policy).toBe('curves');
  });

  test('with post-study months, and with a terminal value from another run', async () => {
    const study = randomCase(2, ['LNG', 'minimum stored energy, yearly']);
    const long = await certified(study, { stages: 2, postStudy: 2 }, { sample: 10 });
    const short = await certified(study, { stages: 2, terminalRun: long.run }, { sample: 10 });
    for (const { gap } of [long, short]) expect(gap).toBeLessThan(0.005);
  });

  test('with a known first month, where the bound of a solved tree is the optimum', async () => {
    const drawn = randomCase(1);
    const study = { ...drawn, inflows: { ...drawn.inflows, firstMonthM3s: drawn.system.hydros.map(() => 5) } };
    const { floor, floorHalfWidth95, lowerBound, gap } = await certifiedSoundly(study, {}, { sample: 10 });
    expect(Math.abs(floor - lowerBound)).toBeLessThan(floorHalfWidth95);
    expect(gap).toBeLessThan(0.005);
  });

  test('under CVaR, whose optimum is no lower than that of the expected cost', async () => {
    const { study } = known('three inflows, CVaR in every month');
    const { riskAverse, floor, floorHalfWidth95 } = await certified(study());
    expect(riskAverse).toBe(true);
    expect(floor - floorHalfWidth95).toBeLessThan(known('three inflows, risk neutral').optimum);
  });
});

test('foresight pays a terminal value of curves as the policy does, so one month leaves it nothing to gain', async () => {
  const study = randomCase(2, ['LNG'], { fitted: true });
  const curves = { policy: 'curves', openings: 4, paths: 8, iterations: 1 };
  const long = await train(study, folder(), { ...curves, stages: 3 }, inline);
  const { gap } = await certifiedSoundly(study, { ...curves, stages: 1, terminalRun: long.run }, { sample: 10 });
  expect(gap).toBeLessThan(1e-4);
});

/** A policy's exact mean cost and regrets, over every path of its tree. */
async function overTree(study, settings, weights) {
  const { run } = await train(study, folder(), { ...DDP, ...settings }, inline);
  const [store, solver] = [new Store(run), await StageSolver.create()];
  const { training } = await store.readJson(RESULT);
  const { problem, method } = await new Reader().problem(store, training.problem);
  const policy = (await store.readRows(training.policy)).map(monthFromRow);
  const paths = new Map();
  for (let key = 0; paths.size < countPaths(problem); key++) {
    const months = seriesAmongOutcomes(problem, [key], 2);
    paths.set(months.map(({ inflows, came }) => inflows[came].plantM3s).join(), months);
  }
  const first = problem.stages[0];
  let cost = 0;
  const regrets = weights.map(() => 0);
  for (const months of paths.values()) {
    const isFirst = (opening) =>
      Math.abs(inflowIn(first, opening, problem.initial.lags).plantM3s[0] - months[0].inflows[0].plantM3s[0]) < 1e-9;
    const chance = months.reduce(
      (product, { probability, came }) => product * probability[came],
      first.openings.probability.find((_, opening) => isFirst(opening)),
    );
    const path = followPolicy(solver, problem, { ...method, policy, guideWeight: 0 }, { name: '', months });
    cost += chance * path.cost;
    (await regretsOf(problem, path, weights)).forEach(({ regret }, i) => (regrets[i] += chance * regret));
  }
  return { cost, regrets, optimum: (await readTraining(run, study.system)).optimum() };
}

test('foresight that runs out of pivots is solved from cold, with the same regrets', async () => {
  const regrets = async () =>
    (
      await overTree(
        randomCase(1),
        { paths: 1, iterations: 1 },
        [0, 1].map((weight) => new Float64Array(4).fill(weight)),
      )
    ).regrets;
  const usual = await regrets();
  const highs = await highsLibrary();
  const createModel = highs.createModel.bind(highs);
  const asked = [];
  const spy = vi.spyOn(highs, 'createModel').mockImplementation(() => {
    const model = createModel();
    const set = model.options.set.bind(model.options);
    model.options.set = (options) => {
      asked.push(options);
      return set(options.solver === 'choose' ? { ...options, simplex_iteration_limit: 0 } : options);
    };
    return model;
  });
  onTestFinished(() => spy.mockRestore());
  (await regrets()).forEach((regret, i) => expect(regret / usual[i]).toBeCloseTo(1, 5));
  const runs = asked.filter(({ solver }) => solver !== undefined);
  expect(runs.map(({ solver }) => solver)).toContain('ipm');
  for (const { simplex_iteration_limit } of runs) expect(simplex_iteration_limit).toBeLessThan(1e6);
});

describe('over a whole tree, with no sampling', () => {
  const WEIGHTS = [
    [0, 0, 0, 0],
    [1, 1, 1, 1],
    [0.5, 0, 0, 0],
    [3, -2, 5, -4],
    [-1, 4, -30, 10],
  ].map((each) => Float64Array.from(each));
  const studies = [
    { name: 'a plain system', study: randomCase(1) },
    { name: 'every feature', study: randomCase(6, WITHOUT_RISK) },
  ];

  test.each(studies)(
    'any weights keep the floor under the optimum, and tell good from bad: $name',
    async ({ study }) => {
      const best = await overTree(study, { stages: 4 }, WEIGHTS);
      const bad = await overTree(study, { stages: 4, paths: 1, iterations: 1 }, WEIGHTS);
      const { optimum } = best;
      for (const { cost, regrets } of [best, bad]) {
        for (const regret of regrets) expect(cost - regret).toBeLessThan(optimum * (1 + 1e-7));
      }
      const [free, charged] = best.regrets;
      expect(best.cost / optimum).toBeCloseTo(1, 6);
      expect(charged).toBeLessThan(Math.min(0.003 * optimum, free / 4));
      expect(Math.min(...bad.regrets)).toBeGreaterThan(5 * charged);
    },
  );
});
