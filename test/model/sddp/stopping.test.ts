import { describe, expect, test } from 'vitest';
import { parseCase } from '../../../data/case/read.js';
import { InputError } from '../../../model/input-error.js';
import { stopReason } from '../../../model/sddp/stopping.js';
import { train } from '../../../runs/commands.js';
import { randomCase } from '../../extensive/systems.js';
import { inline, scratch } from '../../runs.js';

const folder = scratch();
const reasonUnder = (rule, history, seconds) => stopReason(rule, ({ pathCosts }) => pathCosts, history, seconds);
const iteration = (lowerBound, more = {}) => ({ iteration: 1, lowerBound, mustRunCost: 0, pathCosts: [], ...more });

test('training stops at its count of iterations, or when its time is up after at least one', () => {
  const history = [iteration(1), iteration(2)];
  expect(reasonUnder({ iterations: 3, seconds: 10 }, history, 9)).toBeUndefined();
  expect(reasonUnder({ iterations: 2 }, history, 9)).toBe('iterations');
  expect(reasonUnder({ seconds: 10 }, history, 10)).toBe('time');
  expect(reasonUnder({ seconds: 10 }, [], 99)).toBeUndefined();
});

test('a stall is measured on the part of the bound above the must-run cost', () => {
  const rule = { stall: { iterations: 2, tolerance: 0.01 } };
  const history = (mustRunCost) => [1001, 1002, 1003].map((bound) => iteration(bound, { mustRunCost }));
  expect(reasonUnder(rule, history(0), 0)).toBe('stalled');
  expect(reasonUnder(rule, history(0).slice(1), 0)).toBeUndefined();
  expect(reasonUnder(rule, history(1000), 0)).toBeUndefined();
});

test('a price is known once its error and its last move are both within the tolerance', () => {
  const after = (error, ...prices) =>
    reasonUnder(
      { price: 0.05 },
      prices.map((cmoPerMwh) => iteration(1, { price: { cmoPerMwh, relativeErrors: [error] } })),
      0,
    );
  expect(after(0.02, [690, 30])).toBeUndefined();
  expect(after(0.02, [690, 30], [750, 30])).toBeUndefined();
  expect(after(0.02, [690, 30], [750, 30], [760, 20])).toBe('price');
  expect(after(0.02, [750, 30], [760, 90])).toBeUndefined();
  expect(after(0.03, [750, 30], [760, 30])).toBeUndefined();
  expect(after(0.5, [0.2, 0], [0.9, 0])).toBe('price');
});

test('DDP stops when the bounds meet, and not before', () => {
  expect(reasonUnder({}, [iteration(100, { exactCost: 100.001 })], 0)).toBeUndefined();
  expect(reasonUnder({}, [iteration(100, { exactCost: 100 })], 0)).toBe('converged');
});

describe('the statistical rule', () => {
  const reason = (mean, spread, paths = 40) => {
    const pathCosts = Array.from({ length: paths }, (_, i) => mean + (i % 2 ? spread : -spread));
    return reasonUnder({ gap: 0.05 }, [iteration(100, { pathCosts })], 0);
  };

  test('holds when the whole interval is near the bound', () => {
    // The one-sided 95% margin of 40 paths is 1.685 · spread / √39, and 5% of the upper limit allows it up to 105.26.
    expect(reason(102, 12)).toBe('gap');
    expect(reason(102, 12.2)).toBeUndefined();
  });

  test('is not met by a wide interval, though the bound is inside it or above its middle', () => {
    expect(reason(100, 60)).toBeUndefined();
    expect(reason(85, 60)).toBeUndefined();
  });

  test('is not met by a few paths that happen to agree', () => expect(reason(100, 0, 10)).toBeUndefined());

  test.for([false, true])(
    'is met by an optimal policy, however dear its guided paths (dry paths: %s)',
    async (dryPaths) => {
      // The lake holds the demand of every month, so the optimum burns no fuel but the must-run. The guide holds water back.
      const study = parseCase({
        formatVersion: 1,
        name: 'Plenty',
        firstMonth: '2024-01',
        studyMonths: 8,
        hm3PerM3sMonth: 1,
        submarkets: [{ name: 'Town', netDemandMw: 110, deficitCostPerMwh: 1000 }],
        hydros: [
          {
            name: 'Lake',
            maxVolumeHm3: 9000,
            initialVolumeHm3: 900,
            productivity: 1,
            maxTurbinedM3s: 200,
            maxGenerationMw: 200,
          },
        ],
        thermals: [{ name: 'Fuel', minMw: 10, maxMw: 110, costPerMwh: 50 }],
        inflows: { stated: { openings: [{ flowsM3s: { Lake: 0 } }, { flowsM3s: { Lake: 10 } }] } },
      });
      const settings = { stopGap: 0.01, guide: 100, paths: 64, iterations: 10, dryPaths };
      expect(await train(study, folder(), settings, inline)).toMatchObject({ stoppedBy: 'gap' });
    },
  );

  test('is refused under CVaR, where a mean is no upper bound', async () => {
    const training = train(randomCase(3, ['constant CVaR']), folder(), { stopGap: 0.05, iterations: 1 }, inline);
    await expect(training).rejects.toThrow(InputError);
    await expect(training).rejects.toThrow(/--stop-gap.*CVaR/);
  });
});
