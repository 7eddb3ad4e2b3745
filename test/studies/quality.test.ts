import { beforeAll, describe, expect, test } from 'vitest';
import { summaryText } from '../../cli/text/summary.js';
import { quality } from '../../runs/commands.js';
import { losslessCase } from '../model/system/ree/lossless.js';
import { inline, scratch } from '../runs.js';
import { TINY } from './cases.js';

const folder = scratch();
const STUDY = { ...TINY, trees: 2, scenarios: 6, iterations: 3, proxyGrowth: 1 };
const costsOf = ({ trees }) => trees.map(({ meanCost }) => meanCost);

describe('a study of two tree sizes and three proxy sets', () => {
  let summary;
  const row = (variant, iterations) => summary.rows.find((r) => r.variant === variant && r.iterations === iterations);
  beforeAll(async () => {
    const lists = { openings: [3, 5], proxies: [1, '1..3', 'all'], checkpoints: [1, 3] };
    summary = await quality(losslessCase(), folder(), { ...STUDY, ...lists }, inline);
  });

  test('comes out as one table, with a line for each variant and checkpoint', () => {
    const lines = summaryText(summary)
      .split('\n')
      .filter((line) => line.endsWith('%'));
    expect(lines.map((line) => line.trim().split(/ +/).slice(0, 3))).toEqual(
      ['3', '5'].flatMap((openings) =>
        ['1', '1..3', 'all'].flatMap((set) => ['1', '3'].map((k) => [openings, set, k])),
      ),
    );
  });

  test('starts a growing set as the fixed one does, and then lifts the bound above it', () => {
    expect(row(1, 1).trees).toEqual(row(0, 1).trees);
    expect(row(1, 3).meanBound).toBeGreaterThan(row(0, 3).meanBound);
  });

  test('gives a variant what a study of it alone gives, whatever the checkpoints on the way', async () => {
    const alone = await quality(losslessCase(), folder(), { ...STUDY, openings: 5 }, inline);
    expect(alone.rows.map(({ trees }) => trees)).toEqual([row(5, 3).trees]);
  });

  test("sets its limits by Student's t over the trees", () => {
    // With two values s/√2 is half their difference, and t at 95% with one degree of freedom is tan(0.45π).
    const limit = (side, [a, b]) => (a + b) / 2 + (side * Math.tan(0.45 * Math.PI) * Math.abs(a - b)) / 2;
    const lower = limit(
      -1,
      row(0, 3).trees.map(({ lowerBound }) => lowerBound),
    );
    const upper = limit(1, costsOf(row(0, 3)));
    expect(summary.lowerLimit / lower).toBeCloseTo(1, 6);
    expect(summary.upperLimit / upper).toBeCloseTo(1, 6);
    expect(summary.gap).toBeCloseTo(1 - lower / upper, 6);
  });
});

test('variants meet common scenarios, and each tree its own', async () => {
  // Over one month there are no cuts, so only the scenarios can tell two costs apart.
  const settings = { ...STUDY, stages: 1, iterations: 1, openings: [3, 5], whatIf: { demandFactor: 1.6 } };
  const { rows } = await quality(losslessCase(), folder(), settings, inline);
  expect(rows[1].meanBound).not.toBe(rows[0].meanBound);
  costsOf(rows[0]).forEach((cost, tree) => expect(costsOf(rows[1])[tree] / cost).toBeCloseTo(1, 9));
  expect(costsOf(rows[0])[1] / costsOf(rows[0])[0]).not.toBeCloseTo(1, 3);
});

test('under CVaR a study gives no gap, and says why', async () => {
  const settings = { ...STUDY, iterations: 1, cvar: { alpha: 0.5, lambda: 0.5 } };
  const summary = await quality(losslessCase(), folder(), settings, inline);
  expect(summary).toMatchObject({ lowerLimit: null, upperLimit: null, gap: null });
  expect(summaryText(summary)).toMatch(/risk-averse.*gives no gap/);
  expect(summaryText(summary)).not.toContain('%');
});
