import { existsSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { modelFile, monthFiles, simulationFiles } from '../../data/run/layout.js';
import { Store } from '../../data/store/store.js';
import { inflows, roll, simulate, train } from '../../runs/commands.js';
import { verify } from '../../runs/verify.js';
import { losslessCase } from '../model/system/ree/lossless.js';
import { inline, scratch } from '../runs.js';
import { TINY } from './cases.js';

const folder = scratch();
const study = losslessCase();
const { firstMonth, flowsM3s } = study.inflows.history;
const firstYear = firstMonth / 12;

const januaries = (keep: (year: number) => boolean) =>
  flowsM3s.filter((_, t) => t % 12 === 0 && keep(firstYear + t / 12)).map((flows) => flows.reduce((a, b) => a + b));
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const meanJanuary = ({ inflowModel }) => inflowModel.meanM3s[0].reduce((a, b) => a + b);

describe('--history', () => {
  test('fits on those years, and compares with them', async () => {
    const [from, to] = [firstYear + 10, firstYear + 21];
    const { run, summary } = await inflows(study, folder(), { history: `${from}-${to}`, scenarios: 10 }, inline);
    const model = await new Store(run).readJson(modelFile('plants'));
    expect(meanJanuary(model)).toBeCloseTo(mean(januaries((year) => year >= from && year <= to)), 9);
    expect(summary.operation.years).toBe(12);
    expect(existsSync(`${run}/results/operation.parquet`)).toBe(true);
  });

  test.each([
    ['1900-1990', /--history 1900-1990: the inflow history runs from \d{4} to \d{4}/],
    ['1995-1990', /wrong way round/],
    ['1990-1991', /at least 3 years/],
    ['1990', /the first and the last year/],
  ])('%s is refused before anything is written', async (history, message) => {
    const out = folder();
    await expect(train(study, out, { ...TINY, history }, inline)).rejects.toThrow(message);
    expect(existsSync(out)).toBe(false);
  });
});

describe('a roll with --hold-out', () => {
  const settings = { ...TINY, series: [1985, 1990], months: 2, holdOut: true };

  test('plans each series with a model that lacks its months, verifies, and cannot go past them', async () => {
    const { run } = await roll(study, folder(), settings, inline);
    const store = new Store(run);
    for (const series of settings.series) {
      const plan = await store.readJson(monthFiles({ series, model: 'plants' }, study.system.firstMonth).plan);
      expect(meanJanuary(await store.readJson(plan.model))).toBeCloseTo(mean(januaries((year) => year !== series)), 9);
    }
    expect((await verify(run)).ok).toBe(true);
    await expect(roll(study, run, { ...settings, months: 3 }, inline)).rejects.toThrow(/left only 2 months out/);
  });

  test('is refused when too few years would be left', async () => {
    await expect(roll(study, folder(), { ...settings, history: '1984-1986' }, inline)).rejects.toThrow(
      /without series 1985, only 2 year/,
    );
  });
});

test('a simulation follows its forecast, and is stored apart from one without', async () => {
  const { run } = await train(study, folder(), TINY, inline);
  const forecast = `${folder()}.csv`;
  writeFileSync(forecast, 'month,11,21\n2020-01,7,3\n');
  const [free, told] = [
    await simulate(run, { scenarios: 4 }, inline),
    await simulate(run, { scenarios: 4, forecast }, inline),
  ];
  expect(told.folder).not.toBe(free.folder);
  const rows = await new Store(run).readRows(simulationFiles(told.folder).batch(0));
  const firstPlant = (month: number) =>
    rows.filter(({ stage }) => stage === month).map(({ inflowM3s }) => inflowM3s[0]);
  expect(firstPlant(0)).toEqual([7, 7, 7, 7]);
  expect(new Set(firstPlant(1)).size).toBe(4);
  await expect(simulate(run, { historical: true, forecast }, inline)).rejects.toThrow(/ask for different series/);
});
