import { expect, test } from 'vitest';
import { randomStream } from '../../../model/random.js';
import { riskAdjusted, riskWeights } from '../../../model/sddp/statistics.js';

const even = new Float64Array(4).fill(0.25);

test('mean-CVaR is (1 − λ) · mean + λ · mean of the worst α share', () => {
  const costs = [200, 0, 300, 100];
  expect(riskAdjusted(even, costs)).toBe(150);
  expect(riskAdjusted(even, costs, { alpha: 0.25, lambda: 0.5 })).toBe(225);
  expect(riskAdjusted(even, costs, { alpha: 1, lambda: 1 })).toBe(150);
  expect(riskAdjusted(even, costs, { alpha: 0.4, lambda: 1 })).toBeCloseTo((0.25 * 300 + 0.15 * 200) / 0.4, 10);
});

test('an outcome that cannot happen is no part of the tail', () => {
  expect(riskAdjusted(Float64Array.of(0, 0.5, 0.5), [900, 10, 20], { alpha: 0.1, lambda: 1 })).toBeCloseTo(20, 10);
});

test('the weights of any costs give other costs at most their mean-CVaR, so estimates make valid cuts', () => {
  const random = randomStream(['risk']);
  const draw = () => Array.from({ length: 6 }, random);
  for (let trial = 0; trial < 200; trial++) {
    const [chances, costs, estimates] = [draw(), draw(), draw()];
    const probability = Float64Array.from(chances, (chance) => chance / chances.reduce((a, b) => a + b));
    const [alpha, lambda] = [random(), random()];
    const mean = (weights, values) => values.reduce((sum, value, i) => sum + weights[i] * value, 0);
    const cvar = Math.min(
      ...costs.map(
        (u) =>
          u +
          mean(
            probability,
            costs.map((cost) => Math.max(0, cost - u)),
          ) /
            alpha,
      ),
    );
    const measure = (1 - lambda) * mean(probability, costs) + lambda * cvar;
    expect(riskAdjusted(probability, costs, { alpha, lambda })).toBeCloseTo(measure, 12);
    expect(mean(riskWeights(probability, estimates, { alpha, lambda }), costs)).toBeLessThan(measure + 1e-12);
  }
});
