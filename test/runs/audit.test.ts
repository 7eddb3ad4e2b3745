import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import loadHighs from 'highs';
import { beforeAll, expect, test } from 'vitest';
import { auditText } from '../../cli/text/audit.js';
import { english } from '../../cli/text/format.js';
import { InputError } from '../../model/input-error.js';
import { report } from '../../report/report.js';
import { audit } from '../../runs/audit.js';
import { roll } from '../../runs/commands.js';
import { describeWithReference, referencePath } from '../reference.js';
import { cascata, inline, scratch } from '../runs.js';
import { snapshot } from './snapshot.js';
import { BOTH_MODELS, ROLL, valley } from './valley.js';

const path = scratch();
const run = path();
const study = valley();
beforeAll(() => roll(study, run, { ...ROLL, ...BOTH_MODELS, months: 3 }, inline), 120_000);

const highs = await loadHighs();

/** HiGHS reads the text afresh, with its default options. */
async function expectLpToAgree(folder: string, choice) {
  const found = await audit(folder, { ...choice, lp: path() });
  const text = readFileSync(found.lp, 'utf8');
  const solved = highs.solve(text);
  expect(solved.Status).toBe('Optimal');
  expect(solved.ObjectiveValue / found.objective).toBeCloseTo(1, 7);
  expect(text.match(/^ cut_\d+:/gm)).toHaveLength(found.policy.cuts);
  return { found, text };
}

function expectPartsToAddUp({ prices }) {
  for (const { parts, cmoPerMwh } of prices)
    expect(Object.values<number>(parts).reduce((a, b) => a + b)).toBeCloseTo(cmoPerMwh, 1);
}

test.each([
  { month: '2030-01', model: 'plants' },
  { month: '2030-03', model: 'plants' },
  { month: '2030-02', model: 'ree' },
])('the LP file of $month under $model has the optimum that the audit states', async (choice) => {
  const { found, text } = await expectLpToAgree(run, choice);
  expect(text).toMatch(/^ water_1: .*turbined_1_b1/m);
  expect(text).toContain('\\ hydro 1: Lake');
  expect(found.reproduced).toBe(true);
  expect(found.residuals.waterHm3 + found.residuals.powerMw).toBeLessThan(1e-6);
  expectPartsToAddUp(found);
});

test('the audit shows the state and inflows that went in, and changes nothing', async () => {
  const before = snapshot(run);
  const [first, second] = [await audit(run, { month: '2030-01' }), await audit(run, { month: '2030-02' })];
  expect(first.hydros[0].initialHm3).toBe(700 - 200);
  expect(second.hydros[0].initialHm3).toBeCloseTo(first.hydros[0].finalHm3, 6);
  expect(second.hydros.map(({ inflowM3s }) => inflowM3s)).toEqual(study.inflows.history.flowsM3s[3 * 12 + 1]);
  expect(second.record.previous).toEqual(first.record.file);
  expect(snapshot(run)).toEqual(before);
});

test('every kind of operating constraint shows in the text', async () => {
  const found = await audit(run, { month: '2030-01' });
  const text = auditText(english, found);
  expect(text).toMatch(/CVaR with alpha 0.5 and lambda 0.3; CVaR does not cover the first month/);
  expect(text).toMatch(/Hydro generation +planes \(the fit is off by at most/);
  expect(text).toMatch(/LNG .* 12 +30 +dispatched ahead; next months 7, \d+ MW/);
  expect(text).toContain('140.00 above 50 MW');
  expect(text).toMatch(/Corridor +interchange group/);
  expect(text).toMatch(/Side +minimum volume .* hm³/);
  expect(text).toMatch(/Pump: Mill to Side +5.0 +1.5/);
  expect(text).toMatch(/Hills to Coast +60 +200 +1.2/);
  expect(text).toContain('Terminal value');
  expect(text).not.toMatch(/NaN|undefined/);
  // 60 mm over 50 km² is 3 hm³.
  expect(found.hydros[0].evaporationM3s * study.system.hm3PerM3sMonth).toBeCloseTo(3, 6);
});

test('one plant can be asked for, hydro or thermal', async () => {
  const lake = await audit(run, { month: '2030-01', plant: 'lake' });
  expect([lake.hydros.map(({ name }) => name), lake.thermals]).toEqual([['Lake'], []]);
  expect(auditText(english, lake)).toMatch(/- evaporation +1.1\n +- withdrawals +2.0/);
  for (const plant of ['Gas', 'thermal:2']) {
    expect(auditText(english, await audit(run, { month: '2030-01', plant }))).toContain(
      'Gas: thermal plant 2 in Coast',
    );
  }
});

test('with several models and none named, the first is used and the audit says so', async () => {
  expect((await audit(run, { month: '2030-01' })).notice).toContain('series 2003, model plants');
  expect((await audit(run, { month: '2030-01', model: 'ree' })).notice).toBeUndefined();
});

test.each([
  [{ month: 'July' }, 'Write it as in 2030-01'],
  [{ month: '2031-01' }, 'Choose a month from 2030-01 to 2030-03'],
  [{ month: '2030-01', series: 1999 }, 'It has 2003'],
  [{ month: '2030-01', model: 'plant' }, 'Did you mean "plants"'],
  [{ month: '2030-01', plant: 'Diesle' }, 'Did you mean "Diesel"'],
  [{ month: '2030-01', lp: join(run, 'case.json') }, "one of the run's own files"],
  [{ month: '2030-01', lp: join(run, 'case.json', 'x.lp') }, 'cannot be written'],
])('%j is refused with the way out', async (options, message) => {
  const error = await audit(run, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

test('the command audits an unfinished run, and prints one JSON object', async () => {
  const copy = path();
  cpSync(run, copy, { recursive: true });
  for (const name of ['result.json', 'series/2003/plants/2030-03']) rmSync(join(copy, name), { recursive: true });
  const { code, stdout } = await cascata(['audit', copy, '--month', '2030-02', '--series', '2003', '--json']);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ month: '2030-02', series: 2003, model: 'plants', reproduced: true });
}, 60_000);

describeWithReference('on a real deck', () => {
  test('the LP file, the parts of each price and the balances agree, and a month packs small', async () => {
    const folder = path();
    const settings = { ...ROLL, series: [1951], months: 1, stages: 5, openings: 2, paths: 1, iterations: 1 };
    await roll(referencePath('newave/decks/pmo-2018-01'), folder, settings, inline);
    const { found } = await expectLpToAgree(folder, { month: '2018-01' });
    expect(found.prices).toHaveLength(4 * 3);
    expectPartsToAddUp(found);
    expect(found.residuals.waterHm3 + found.residuals.powerMw).toBeLessThan(1e-5);

    const page = readFileSync((await report(folder)).path, 'utf8');
    const [packed] = page.match(/<template.*?<\/template/s);
    expect(4 * 2 * 36 * packed.length).toBeLessThan(8e6);
  }, 180_000);
});
