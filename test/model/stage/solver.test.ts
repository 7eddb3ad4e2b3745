import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { lpForCuts } from '../../../model/future-cost/cuts/guide.js';
import { emptyPool } from '../../../model/future-cost/cuts/pool.js';
import { randomStream } from '../../../model/random.js';
import { highsLibrary, Simplex } from '../../../model/stage/highs.js';
import { costsOf, operationOf, softLimitsOf } from '../../../model/stage/operation.js';
import { StageSolver } from '../../../model/stage/solver.js';
import { buildStage } from '../../../model/stage/stage.js';
import { train } from '../../../runs/commands.js';
import { optimumFrom } from '../../extensive/extensive-form.js';
import { EVERY_FEATURE, randomCase, randomState, someFeatures } from '../../extensive/systems.js';
import { inline, scratch } from '../../runs.js';

const solver = await StageSolver.create();
const folder = scratch();
const NONE = new Float64Array(0);

function dispatch(system, t, carried, plantM3s, guideWeight = 0) {
  const session = solver.open(lpForCuts({ ...system, physicalFlows: true }, t), emptyPool(carried.length), {
    steeringWeight: guideWeight,
  });
  const inflow = { plantM3s: Float64Array.from(plantM3s), basinM3s: NONE };
  return session.solve({ carried: Float64Array.from(carried), lags: NONE }, inflow, () => `month ${t}`);
}

function textbookCost(system, t, carried, plantM3s) {
  const inflowModel = { basins: plantM3s, lagCoefficients: [[]] };
  const openings = [{ probability: [1], additive: plantM3s, multiplier: plantM3s.map(() => 0) }];
  return optimumFrom({ system, inflowModel, firstT: t, openings, riskInFirstMonth: false }, t, carried);
}

/** Months of random systems, each from a random state. */
function* situations(count, inflowOf) {
  for (let seed = 0; seed < count; seed++) {
    const { system } = randomCase(seed, seed % 5 === 0 ? EVERY_FEATURE : someFeatures(seed));
    const random = randomStream(['situation', seed]);
    for (let t = 0; t < 4; t++) {
      yield { system, t, carried: randomState(system, 0, random), plantM3s: system.hydros.map(() => inflowOf(random)) };
    }
  }
}

describe('a month from any state', () => {
  test('hands on no more than the worst storage shortfall that has happened, whatever cuts it holds', () => {
    let seen = 0;
    for (const { system, t, carried, plantM3s } of situations(40, (random) => 1 + 100 * random())) {
      const stage = buildStage(system, t);
      const [item] = stage.layout.shortfall.filter((position) => position >= 0);
      if (stage.sinking.length === 0) continue;
      // A cut that rises with the shortfall but stays far below zero, tight in the basis that the solve starts from.
      const rows = new Float64Array(1 + carried.length);
      [rows[0], rows[1 + item]] = [-1e9, 1e3];
      const inflow = { plantM3s: Float64Array.from(plantM3s), basinM3s: NONE };
      const solve = (start) => {
        const session = solver.open(stage, { width: rows.length, rows, active: Int32Array.of(0) }, { start });
        const solution = session.solve({ carried: Float64Array.from(carried), lags: NONE }, inflow, () => 'month');
        return { solution, start: session.warmStart() };
      };
      const { columnStatus, tightRows, tightStatus } = solve(undefined).start;
      const kept = [...tightRows.keys()].filter((i) => !stage.sinking[0].rows.includes(tightRows[i]));
      const { solution } = solve({
        columnStatus: columnStatus.with(stage.sinking[0].column, 1),
        tightRows: Int32Array.of(...kept.map((i) => tightRows[i]), ~0),
        tightStatus: Uint8Array.of(...kept.map((i) => tightStatus[i]), 0),
      });
      const { margin } = softLimitsOf(solution).find(({ kind, price }) => kind === 'minStoredEnergy' && price === 0);
      expect(solution.carried()[item]).toBeCloseTo(Math.max(0, carried[item], -margin), 4);
      seen++;
    }
    expect(seen).toBeGreaterThan(5);
  });

  test('costs what the textbook LP does, so it buys no water while inflows are positive', () => {
    for (const { system, t, carried, plantM3s } of situations(20, (random) => 1 + 100 * random() ** 3)) {
      const { cost, inflowSlackCost } = costsOf(dispatch(system, t, carried, plantM3s));
      expect(cost / textbookCost(system, t, carried, plantM3s)).toBeCloseTo(1, 8);
      expect(inflowSlackCost).toBeLessThan(1e-3);
    }
  });

  test('costs the same, but for the prices that settle ties, when those are at their defaults', () => {
    for (const { system: random, t, carried, plantM3s } of situations(8, (random) => 1 + 100 * random() ** 3)) {
      const system = { ...random, penalties: { ...random.penalties, surplusPerMwh: 0.02, spillPerM3sHour: 0.005 } };
      const excess = costsOf(dispatch(system, t, carried, plantM3s)).cost - textbookCost(system, t, carried, plantM3s);
      const capacityMw = system.hydros.reduce((total, plant) => total + plant.maxGenerationMw[0], 0);
      expect(excess).toBeGreaterThan(-0.01);
      expect(excess).toBeLessThan(2 * 0.02 * capacityMw * system.hoursPerMonth);
    }
  });

  test('has a solution that balances water, in floods and with no or negative inflows', () => {
    const extreme = (random) => [-300, -5, 0, 20, 50_000][Math.floor(5 * random())];
    for (const { system, t, carried, plantM3s } of situations(25, extreme)) {
      const month = operationOf(dispatch(system, t, carried, plantM3s, t % 2 ? 40 : 0));
      const shares = system.blockShares[0];
      const mean = (byBlock, i) => shares.reduce((sum, share, b) => sum + share * byBlock[i * shares.length + b], 0);
      const keptM3s = system.hydros.map((plant, i) => {
        const toSea = plant.downstream === undefined ? mean(month.turbinedM3s, i) + mean(month.spilledM3s, i) : 0;
        const added = plantM3s[i] + month.inflowSlackM3s[i] + month.unmetWithdrawalM3s[i];
        const stored = (month.finalHm3[i] - month.initialHm3[i]) / system.hm3PerM3sMonth;
        return added - month.withdrawalM3s[i] - month.evaporationM3s[i] - toSea - stored;
      });
      expect(keptM3s.reduce((a, b) => a + b)).toBeCloseTo(0, 5);
      expect(Math.min(...month.turbinedM3s, ...month.spilledM3s, ...month.finalHm3)).toBeGreaterThan(-1e-6);
    }
  });
});

test("the storage guide keeps water, and its charge is no part of the month's cost", () => {
  const { system } = randomCase(2);
  const [carried, plantM3s] = [randomState(system, 0, () => 0.5), [10, 10, 10, 10]];
  const [free, guided] = [0, 400].map((weight) => dispatch(system, 0, carried, plantM3s, weight));
  const kept = guided.carried();
  expect(Math.max(...kept)).toBeGreaterThan(Math.max(...free.carried()));
  expect(guided.steeringCharge()).toBeGreaterThan(0);

  // Its cost is that of the unguided month that must end with the same volumes.
  let reservoir = 0;
  const hydros = system.hydros.map((plant) =>
    plant.maxVolumeHm3 > plant.minVolumeHm3
      ? { ...plant, storageFloorHm3: [plant.minVolumeHm3 + kept[reservoir++]], penalties: { storagePerHm3: [1e7] } }
      : plant,
  );
  const cost = textbookCost({ ...system, hydros }, 0, carried, plantM3s);
  expect(costsOf(guided).cost / cost).toBeCloseTo(1, 8);
  expect((guided.value() + guided.stage.mustRunCost) / cost).toBeCloseTo(1, 8);
});

test('a solve that fails names the month and opening, and leaves its LP in a file', async () => {
  // No case is infeasible, so one is made so: from the second opening of a session on, every row must equal −1e6.
  const { setRowBounds } = Simplex.prototype;
  const spy = vi.spyOn(Simplex.prototype, 'setRowBounds').mockImplementation(function (lower, upper) {
    setRowBounds.call(
      this,
      lower.map(() => -1e6),
      upper.map(() => -1e6),
    );
  });
  const settings = { stages: 3, paths: 1, iterations: 1, proxies: 'all' };
  const failure = await train(randomCase(3), folder(), settings, inline).catch((error) => error);
  spy.mockRestore();
  const [, file] =
    /2030-12, opening [12]: HiGHS found no optimum.* The LP is in (\S+\.lp)\./.exec(failure.message) ?? [];
  expect(file, failure.message).toBeDefined();
  expect((await highsLibrary()).solve(readFileSync(file, 'utf8')).Status).toBe('Infeasible');
});
