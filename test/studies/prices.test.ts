import { describe, expect, test } from 'vitest';
import { Store } from '../../data/store/store.js';
import { readMonths, roll, simulate, train, verify } from '../../index.js';
import { StageSolver } from '../../model/stage/solver.js';
import { deviation, mean } from '../../model/statistics/moments.js';
import { sum } from '../../model/sum.js';
import { forward } from '../../model/trainers/curves/paths.js';
import { upTo } from '../../model/trainers/paths.js';
import { trustSentences } from '../../report/statements.js';
import { languageOf } from '../../report/language.js';
import { losslessCase } from '../model/system/ree/lossless.js';
import { policyIn } from '../model/trainers/policy.js';
import { inline, scratch } from '../runs.js';

const folder = scratch();
const RISK = { cvar: { alpha: 0.15, lambda: 0.4 }, inflowModel: 'positive', stages: 8, postStudy: 0, guide: 0 };
const CURVES = { ...RISK, policy: 'curves', mergeBlocks: true, iterations: 1 };
const trained = (settings) => train(losslessCase(), folder(), settings, inline);
const priceOf = ({ trust }) => trust.firstPrice.submarkets[0];

describe('under CVaR, with sampled inflows', () => {
  // A seed moves a price of 48 paths by 5% and one of 384 by 2%, so it takes many to tell a shift of 5% from noise.
  const few = Promise.all(upTo(16).map((each) => trained({ ...CURVES, paths: 48, seed: each + 1 })));
  const many = trained({ ...CURVES, paths: 384 });

  test('curves cost what converged cuts do, and give their prices', async () => {
    const cuts = await trained({ ...RISK, openings: 40, proxies: 'all', dryPaths: true, paths: 4, iterations: 10 });
    const series = { scenarios: 100, seed: 99, detail: 'submarkets' };
    const [own, other] = await Promise.all([await many, cuts].map(({ run }) => simulate(run, series, inline)));
    expect(Math.abs(own.meanCost / other.meanCost - 1)).toBeLessThan(0.03);
    expect(Math.abs(own.years[0].cmoPerMwh / other.years[0].cmoPerMwh - 1)).toBeLessThan(0.08);
  });

  test('more paths narrow the first price and do not shift it', async () => {
    const more = await Promise.all([many, ...[2, 3].map((seed) => trained({ ...CURVES, paths: 384, seed }))]);
    const meansOf = (runs) =>
      ['cmoPerMwh', 'standardErrorPerMwh'].map((key) => mean(runs.map((own) => priceOf(own)[key])));
    const [[price, error], [finePrice, fineError]] = [meansOf(await few), meansOf(more)];
    expect(Math.abs(price / finePrice - 1)).toBeLessThan(0.05);
    expect(fineError).toBeLessThan(error);
  });

  test('nor do more iterations', async () => {
    const long = priceOf(await trained({ ...CURVES, paths: 96, iterations: 4 }));
    expect(Math.abs(priceOf(await many).cmoPerMwh / long.cmoPerMwh - 1)).toBeLessThan(0.05);
  });

  test("a pilot's paths are nearly as full as the policy's own, which a mild guide's are not", async () => {
    const { problem, method, policy } = await policyIn((await many).run);
    const [solver, blank] = [await StageSolver.create(), policy.map(({ cuts }) => ({ cuts }))];
    const stored = (months, own) => {
      const site = { solver, problem, method: { ...method, ...own }, iteration: 1 };
      const paths = forward(site, { policy: months, paths: upTo(32), isPilot: true });
      return mean(paths.map((visits) => sum(visits[3].carried)));
    };
    const [trained, wary, mild] = [stored(policy), stored(blank), stored(blank, { waryPilot: false })];
    expect(Math.abs(wary - trained)).toBeLessThan(0.5 * Math.abs(mild - trained));
  });

  test('the stated intervals cover, and are not far too wide', async () => {
    const [prices, fine] = [(await few).map(priceOf), priceOf(await many)];
    const misses = prices.map(({ cmoPerMwh, standardErrorPerMwh }) =>
      Math.abs((cmoPerMwh - fine.cmoPerMwh) / Math.hypot(standardErrorPerMwh, fine.standardErrorPerMwh)),
    );
    expect(misses.filter((miss) => miss > 1.96).length).toBeLessThanOrEqual(1);
    expect(Math.max(...misses)).toBeGreaterThan(0.3);
  });

  test('a price of one iteration is said to be less sure than its error, and that of two is not', async () => {
    const said = ({ trust }) => trustSentences(languageOf('en'), trust).join(' ');
    const small = { ...CURVES, stages: 3, paths: 8 };
    expect(said(await many)).toContain('After one iteration it can be off by more than that. Give more --paths');
    for (const other of [{ iterations: 2 }, { cvar: 'off' }])
      expect(said(await trained({ ...small, ...other }))).not.toContain('After one iteration');
  });

  test('a horizon that is too short is named, with what to set', async () => {
    const { trust } = await many;
    expect(trust.firstPrice).toMatchObject({ horizonMonths: 8, shareFromTheEnd: 1 });
    expect(trustSentences(languageOf('en'), trust).join(' ')).toMatch(/horizon of 8 months .* --post-study 60/);
    const long = await trained({ ...CURVES, cvar: 'off', postStudy: 28, paths: 16 });
    expect(trustSentences(languageOf('en'), long.trust).join(' ')).not.toContain('horizon');
  });
});

test("further iterations mend a rough one's errors in far months too, and so narrow the first price", async () => {
  const settings = { ...CURVES, stages: 14, paths: 8, pilotPaths: 0 };
  const [once, often] = [[], []];
  for (let seed = 1; seed <= 12; seed++) {
    const run = folder();
    once.push(priceOf(await train(losslessCase(), run, { ...settings, seed }, inline)).cmoPerMwh);
    often.push(priceOf(await train(losslessCase(), run, { ...settings, seed, iterations: 6 }, inline)).cmoPerMwh);
  }
  expect(deviation(often)).toBeLessThan(0.6 * deviation(once));
});

test('a price tolerance trains until the error is within it, and no longer', async () => {
  const settings = { ...CURVES, iterations: undefined, stages: 4, paths: 16 };
  const errorOf = async ({ run }) => (await new Store(run).readJson('result.json')).training.price.relativeErrors[0];
  const tolerance = 0.6 * 1.96 * (await errorOf(await trained({ ...settings, iterations: 1 })));
  const summary = await trained({ ...settings, priceTolerance: tolerance });
  expect(summary.stoppedBy).toBe('price');
  expect(1.96 * (await errorOf(summary))).toBeLessThanOrEqual(tolerance);
  const before = await trained({ ...settings, iterations: summary.iterations - 1 });
  expect(1.96 * (await errorOf(before))).toBeGreaterThan(tolerance);
});

test('a roll under a time limit records the work that the clock chose, and a repeat follows it', async () => {
  const settings = { ...CURVES, iterations: undefined, stages: 2, months: 2, series: [1990], timeLimit: 3 };
  const { run, trust } = await roll(losslessCase(), folder(), settings, inline);
  const [first] = await readMonths(run);
  expect(trust.firstPrice.month).toBe(first.month);
  const { retrained } = await verify(run, { ...inline, retrain: '2020-02' });
  expect(retrained.repeated).toBe(true);
});
