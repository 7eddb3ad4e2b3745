import { expect, test } from 'vitest';
import { chooseByDryness, drawSample, estimateRegret } from '../../../model/certificate/sample.js';
import { hypercubeAround } from '../../../model/certificate/series.js';
import { randomStream } from '../../../model/random.js';
import { mean } from '../../../model/statistics/moments.js';
import { normalQuantile } from '../../../model/statistics/quantiles.js';

/** Costs are 10 plus a lognormal that dryness partly explains. Regret is from 0 to 80% of that part. */
const AVOIDABLE = Math.exp(1 + 1.2 ** 2 / 2);
const TRUTH = { meanCost: 10 + AVOIDABLE, regret: 0.4 * AVOIDABLE, floor: 10 + 0.6 * AVOIDABLE };

function estimate(seed: number, { scenarios, sample, explained }) {
  const random = randomStream(['estimate', seed]);
  const dryness = Array.from({ length: 16 * scenarios }, () => normalQuantile(random()));
  const { numbers, standsFor } = chooseByDryness(dryness, scenarios, random);
  const avoidable = numbers.map((number) =>
    Math.exp(1 + 1.2 * (explained * dryness[number] + Math.sqrt(1 - explained ** 2) * normalQuantile(random()))),
  );
  const regrets = avoidable.map((cost) => 0.8 * random() * cost);
  const simulated = { costs: avoidable.map((cost) => 10 + cost), standsFor };
  return estimateRegret(simulated, drawSample(simulated, sample, random), (series) => regrets[series]);
}

test.each([
  { scenarios: 120, sample: 30, explained: 0.9 },
  { scenarios: 120, sample: 30, explained: 0.5 },
  { scenarios: 80, sample: 80, explained: 0.9 },
])('estimates are unbiased and their intervals cover: $sample of $scenarios, correlation $explained', (design) => {
  const found = Array.from({ length: 300 }, (_, seed) => estimate(seed, design));
  const truths = { ...TRUTH, gap: TRUTH.regret / TRUTH.meanCost };
  for (const [name, truth] of Object.entries(truths)) {
    const halfWidths = found.map((each) => each[name === 'meanCost' ? 'halfWidth95' : `${name}HalfWidth95`]);
    const errors = found.map((each) => each[name] - truth);
    const deviation = Math.sqrt(mean(errors.map((error) => error ** 2)));
    expect(Math.abs(mean(errors)), name).toBeLessThan((3 * deviation) / Math.sqrt(found.length));
    expect(mean(errors.map((error, i) => Number(Math.abs(error) < halfWidths[i]))), name).toBeGreaterThan(0.9);
    expect(mean(halfWidths), name).toBeLessThan(1.5 * 1.96 * deviation);
  }
});

test('series that all cost the same give that cost and regret, with no interval', () => {
  const simulated = { costs: Array(20).fill(7), standsFor: Array(20).fill(16) };
  const found = estimateRegret(simulated, drawSample(simulated, 10, randomStream([1])), () => 2);
  const expected = { meanCost: 7, regret: 2, floor: 5, gap: 2 / 7, halfWidth95: 0, regretHalfWidth95: 0 };
  for (const [name, value] of Object.entries(expected)) expect(found[name], name).toBeCloseTo(value, 12);
});

test('a hypercube has one point in each stratum, and does not show which point came', () => {
  const random = randomStream(['hypercube']);
  const probability = new Float64Array(4).fill(1 / 4);
  const surprises = Array.from({ length: 20_000 }, () => {
    const own = [random(), random(), random()];
    const { points, came } = hypercubeAround(own, probability, random);
    const strata = own.map((_, dimension) =>
      points
        .map((point) => Math.floor(4 * point[dimension]))
        .sort()
        .join(''),
    );
    if (points[came] !== own || strata.join() !== '0123,0123,0123') throw new Error(JSON.stringify(points));
    // Each value depends on the point before it, as a dual depends on the solve before.
    const values = points.map(([a, b, c], i) => a * b + c ** 3 * (points[i - 1]?.[1] ?? 0));
    return mean(values) - values[came];
  });
  const deviation = Math.sqrt(mean(surprises.map((surprise) => surprise ** 2)));
  expect(Math.abs(mean(surprises))).toBeLessThan((3 * deviation) / Math.sqrt(surprises.length));
});
