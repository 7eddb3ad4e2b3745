import { describe, expect, test } from 'vitest';
import { InputError } from '../../../model/input-error.js';
import { stopReason } from '../../../model/sddp/stopping.js';
import { train } from '../../../runs/commands.js';
import { randomCase } from '../../extensive/systems.js';
import { inline, scratch } from '../../runs.js';

const folder = scratch();
const iteration = (lowerBound, more = {}) => ({ lowerBound, mustRunCost: 0, pathCosts: [], ...more });

test('training stops at its count of iterations, or when its time is up after at least one', () => {
  const history = [iteration(1), iteration(2)];
  expect(stopReason({ iterations: 3, seconds: 10 }, history, 9)).toBeUndefined();
  expect(stopReason({ iterations: 2 }, history, 9)).toBe('iterations');
  expect(stopReason({ seconds: 10 }, history, 10)).toBe('time');
  expect(stopReason({ seconds: 10 }, [], 99)).toBeUndefined();
});

test('a stall is measured on the part of the bound above the must-run cost', () => {
  const rule = { stall: { iterations: 2, tolerance: 0.01 } };
  const history = (mustRunCost) => [1001, 1002, 1003].map((bound) => iteration(bound, { mustRunCost }));
  expect(stopReason(rule, history(0), 0)).toBe('stalled');
  expect(stopReason(rule, history(0).slice(1), 0)).toBeUndefined();
  expect(stopReason(rule, history(1000), 0)).toBeUndefined();
});

test('DDP stops when the bounds meet, and not before', () => {
  expect(stopReason({}, [iteration(100, { exactCost: 100.001 })], 0)).toBeUndefined();
  expect(stopReason({}, [iteration(100, { exactCost: 100 })], 0)).toBe('converged');
});

describe('the statistical rule', () => {
  const reason = (mean, spread, paths = 40) => {
    const pathCosts = Array.from({ length: paths }, (_, i) => mean + (i % 2 ? spread : -spread));
    return stopReason({ gap: 0.05 }, [iteration(100, { pathCosts })], 0);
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

  test('is refused under CVaR, where a mean is no upper bound', async () => {
    const training = train(randomCase(3, ['constant CVaR']), folder(), { stopGap: 0.05, iterations: 1 }, inline);
    await expect(training).rejects.toThrow(InputError);
    await expect(training).rejects.toThrow(/--stop-gap.*CVaR/);
  });
});
