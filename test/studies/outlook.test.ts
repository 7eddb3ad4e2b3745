import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { summaryText } from '../../cli/text/summary.js';
import { Store } from '../../data/store/store.js';
import { xlsxLibrary } from '../../data/tables/grid.js';
import { audit, outlook, parseCase, readMonths, readTrajectories, report, resume } from '../../index.js';
import { formatMonth } from '../../model/system/calendar.js';
import { loadCase, simulate, status, train, verify } from '../../index.js';
import { writeManifest } from '../../data/run/manifest.js';
import { readDefinition } from '../../data/run/definition.js';
import { gas, small } from '../data/case/cases.js';
import { hashesOf } from '../durability/hashes.js';
import { CASE } from '../durability/small-runs.js';
import { counting, interruptedAt } from '../durability/stopping.js';
import { describeInBrowser } from '../report/browser.js';
import { inline, scratch } from '../runs.js';
import { describeWithTemporal } from '../temporal.js';

const place = scratch();
const written = (name: string, text: string) => (writeFileSync(place(name), text), place(name));
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const of = (summary, name: string) => summary.rows.filter((row) => row.case === name);
const totals = (summary, name: string) => summary.cases.find((each) => each.case === name);

describe('a town of 100 MW whose river gives 20 or 60, with gas at 50 and oil at 200', () => {
  const weir = { name: 'Weir', productivity: 1, maxTurbinedM3s: 100 };
  const inflows = { stated: { openings: [{ flowsM3s: { Weir: 20 } }, { flowsM3s: { Weir: 60 } }] } };
  const thermals = [
    { ...gas, maxMw: 50 },
    { name: 'Oil', maxMw: 35, costPerMwh: 200 },
  ];
  const town = parseCase(small({ hydros: [weir], thermals, inflows }));

  test('has the prices, percentiles, PLD, deficit risk and paired differences that follow by hand', async () => {
    const cases = {
      dearer: { whatIf: { fuelCostPerMwh: { Gas: 60, Oil: 210 } } },
      out: { whatIf: { availability: { 'Oil@2030-04..2030-04': 0 } } },
    };
    const asked = { stages: 3, iterations: 1, months: 2, scenarios: 40, pldFloor: 70, pldCap: 150, cases };
    const summary = await outlook(town, place(), asked, inline);
    expect(summary.rows.map((row) => [row.case, row.month, row.submarket])).toEqual(
      ['base', 'dearer', 'out'].flatMap((name) => ['2030-03', '2030-04'].map((month) => [name, month, 'Town'])),
    );
    const [, april] = of(summary, 'base');
    const dry = (60 - april.hydroMw) / 40;
    expect(dry).toBeGreaterThan(0.2);
    expect(dry).toBeLessThan(0.8);
    expect(april.cmo).toBeCloseTo(50 + 150 * dry, 3);
    expect(april.pld).toBeCloseTo(70 + 80 * dry, 3);
    expect(april.thermalMw).toBeCloseTo(40 + 40 * dry, 3);
    // Student's 97.5% point for 39 degrees of freedom.
    expect(april.cmoHalfWidth95).toBeCloseTo(2.0227 * 150 * Math.sqrt((dry * (1 - dry)) / 39), 2);
    expect(april).toMatchObject({ cmoP10: 50, cmoP90: 200, deficitRisk: 0, storedPercent: null });
    expect(april).not.toHaveProperty('cmoLessBase');
    expect(of(summary, 'dearer')[1]).toMatchObject({ cmoLessBase: 10, cmoLessBaseHalfWidth95: 0 });
    const [before, during] = of(summary, 'out');
    expect(before.cmoLessBase).toBe(0);
    expect(during.cmoLessBase).toBeCloseTo(800 * dry, 3);
    expect(during.deficitRisk).toBeCloseTo(dry, 5);
  });

  test('with a lake, a case that trains only its first months has the optimum of one trained afresh', async () => {
    const lake = { ...weir, maxVolumeHm3: 200, initialVolumeHm3: 60 };
    const study = parseCase(small({ hydros: [lake], thermals, inflows }));
    const size = { stages: 5, paths: 'all', months: 5, scenarios: 8 } as const;
    // Cheaper fuel makes the base's cuts of the first months too high, so keeping any would show.
    const whatIf = { fuelCostPerMwh: { 'Oil@2030-04..2030-05': 55 } };
    const both = await outlook(study, place(), { ...size, cases: { cheap: { whatIf } } }, inline);
    const afresh = await outlook(study, place(), { ...size, whatIf }, inline);
    expect(totals(both, 'cheap')).toMatchObject({ policy: 'refitted', monthsTrained: 3 });
    expect(totals(both, 'cheap').cost).toBeCloseTo(totals(afresh, 'base').cost, 0);
    of(both, 'cheap').forEach((row, t) => expect(row.cmo).toBeCloseTo(afresh.rows[t].cmo, 3));
    expect(Math.abs(of(both, 'cheap')[0].cmoLessBase)).toBeGreaterThan(1);
  });
});

const SIZE = { policy: 'curves', stages: 6, postStudy: 0, paths: 32, iterations: 1, openings: 6 } as const;
const ASKED = { ...SIZE, months: 3, scenarios: 12 };
const { submarkets, hydros, firstMonth } = loadCase(CASE).system;
const [FIRST, SECOND] = [0, 1].map((t) => formatMonth(firstMonth + t));
const [{ name: SUBMARKET }] = submarkets;
const HOSTILE = '=1+<b>';

describe('an outlook with curves', () => {
  const folder = place('outlook');
  written('dry.csv', `month,${SUBMARKET}\n${FIRST},50\n`);
  const CASES = `dry: { forecast: dry.csv }
"${HOSTILE}": { whatIf: { initialStoredPercent: 10 } }
load:
  whatIf: { loadFactor: [1.02, 1.05] }
`;
  const cases = written('cases.yaml', CASES);
  let summary;
  beforeAll(async () => {
    summary = await outlook(CASE, folder, { ...ASKED, cases }, inline);
  });
  const copy = () => {
    const other = place();
    cpSync(folder, other, { recursive: true });
    return other;
  };

  test('has the base that a training and a simulation give, and an interval wider than their series alone', async () => {
    const run = place();
    await train(CASE, run, SIZE, inline);
    await simulate(run, { months: 3, scenarios: 12 }, inline);
    const prices = [];
    for await (const { months } of readTrajectories(run)) {
      const { blocks } = months[2].submarkets[0];
      prices.push(
        mean(blocks.map(({ cmoPerMwh, hours }) => cmoPerMwh * hours)) / mean(blocks.map(({ hours }) => hours)),
      );
    }
    const row = of(summary, 'base').findLast(({ submarket }) => submarket === SUBMARKET);
    expect(row.cmo).toBeCloseTo(mean(prices), 3);
    const ofSeries = 2.201 * Math.sqrt(mean(prices.map((price) => (price - row.cmo) * (price - row.cmo))) / 11);
    expect(row.cmoHalfWidth95).toBeGreaterThan(1.001 * ofSeries);
    expect(totals(summary, 'base').coversPolicyNoise).toBe(true);
  });

  test("reuses the base's policy for another start or forecast, and makes a case of each listed value", () => {
    expect(summary.cases.map((each) => [each.case, each.policy])).toEqual([
      ['base', 'reused'],
      ['dry', 'reused'],
      [HOSTILE, 'reused'],
      ['load loadFactor=1.02', 'refitted'],
      ['load loadFactor=1.05', 'refitted'],
    ]);
    expect(of(summary, 'dry')[0].inflowPercent).toBeCloseTo(50, 3);
    expect(of(summary, HOSTILE)[0].storedLessBase).toBeLessThan(-10);
    expect(summary.cases[4].cmoLessBase).toBeGreaterThan(summary.cases[3].cmoLessBase);
    expect(summary.cases[3].cmoLessBase).toBeGreaterThan(0);
    expect(summaryText(summary)).toMatch(/load loadFactor=1.05 +6 months refitted/);
  });

  test('says that one iteration under CVaR can leave its prices off, even where the clock chose it', async () => {
    const wary = { ...ASKED, stages: 3, paths: 8, scenarios: 2, cvar: { alpha: 0.15, lambda: 0.4 } };
    const once = await outlook(CASE, place(), wary, inline);
    for (const text of [summaryText(once), readFileSync((await report(once.run)).path, 'utf8')])
      expect(text.replace(/\s+/g, ' ')).toContain('The base had one iteration');
    expect((await outlook(CASE, place(), { ...wary, iterations: 2 }, inline)).restsOnPilot).toBe(false);
    const cutShort = await outlook(CASE, place(), { ...wary, iterations: 2, timeLimit: 0.001 }, inline);
    expect(cutShort.restsOnPilot).toBe(true);
  });

  test('keeps the random numbers of the months after a forecast', async () => {
    const inflowsOf = async (name: string) => {
      const store = new Store(folder);
      const { key } = (await readDefinition(store)).outlook.cases.find((each) => each.name === name);
      const rows = await store.readRows<{ stage: number; inflowM3s: Float32Array }>(
        `cases/${key}/simulation/batch-00000.arrow`,
      );
      const totalsM3s = rows.filter(({ stage }) => stage === 2).map(({ inflowM3s }) => mean([...inflowM3s]));
      return totalsM3s.map((m3s) => m3s - mean(totalsM3s));
    };
    const [base, dry] = [await inflowsOf('base'), await inflowsOf('dry')];
    const product = (a, b) => mean(a.map((value, i) => value * b[i]));
    expect(product(base, dry) / Math.sqrt(product(base, base) * product(dry, dry))).toBeGreaterThan(0.8);
  });

  test('agrees, in a case that starts from its curves, with that case trained afresh', async () => {
    const afresh = await outlook(CASE, place(), { ...ASKED, whatIf: { loadFactor: 1.05 } }, inline);
    const [refitted, fresh] = [summary.cases[4], afresh.cases[0]];
    expect(Math.abs(refitted.cmo - fresh.cmo)).toBeLessThan(
      Math.min(refitted.cmoHalfWidth95, refitted.cmoLessBase / 2),
    );
  });

  test('computes only the case that is added, and nothing for one that is renamed', async () => {
    const [other, options] = [copy(), counting()];
    const more = written(
      'more.yaml',
      `${CASES.replace('dry:', 'arid:')}full: { whatIf: { initialStorageShare: 1 } }\n`,
    );
    const again = await outlook(CASE, other, { ...ASKED, cases: more }, options);
    expect(new Set(options.tasks)).toEqual(new Set(['simulateGroup', 'storeFigures', 'publishResults']));
    expect(options.tasks.filter((task) => task === 'storeFigures')).toHaveLength(1);
    expect(of(again, 'arid').map(({ cmo }) => cmo)).toEqual(of(summary, 'dry').map(({ cmo }) => cmo));
    await expect(outlook(CASE, other, { ...ASKED, seed: 2 }, inline)).rejects.toThrow('--seed was not given');
  });

  test('says how far it has come, and resumes to the same bytes after a stop and a lost file', async () => {
    const other = place();
    await expect(outlook(CASE, other, { ...ASKED, cases }, interruptedAt('changeSystem', 2))).rejects.toThrow(
      'interrupted',
    );
    expect(await status(other)).toMatchObject({
      unit: 'cases',
      done: 0,
      total: 5,
      step: 'training for load loadFactor=1.05',
    });
    await expect(resume(other, {}, interruptedAt('storeFigures', 3))).rejects.toThrow('interrupted');
    expect(await status(other)).toMatchObject({ command: 'outlook', done: 2, step: `simulating ${HOSTILE}` });
    rmSync(
      join(
        other,
        Object.keys(hashesOf(other)).find((path) => path.endsWith('start.arrow')),
      ),
    );
    await resume(other, {}, inline);
    expect(hashesOf(other)).toEqual(hashesOf(folder));
  });

  test('verifies, but not with an answer that was rewritten along with its hashes', async () => {
    expect((await verify(folder)).ok).toBe(true);
    const store = new Store(copy());
    const result = await store.readJson<{ rows: { cmo: number }[] }>('result.json');
    result.rows[0].cmo++;
    await store.writeJson('result.json', result);
    await writeManifest(store, await readDefinition(store));
    expect((await verify(store.folder)).disagreement.message).toContain(`the cases' figures on "rows"`);
    await expect(audit(folder, { month: FIRST })).rejects.toThrow('Repeat it with --replan');
  });

  test('has its rows in one workbook, where a name stays text', () => {
    const { read, utils } = xlsxLibrary();
    const book = read(readFileSync(summary.workbook));
    expect(book.SheetNames).toEqual(['submarkets', 'system', 'cases']);
    const rows = utils.sheet_to_json<Record<string, unknown>>(book.Sheets.submarkets);
    expect(rows.map((row) => [row.case, row.month, row.cmo, row.cmoLessBase])).toEqual(
      summary.rows.map((row) => [row.case, row.month, row.cmo, row.cmoLessBase]),
    );
  });

  describe('planned again each month', () => {
    const scenarios = `scenario,month,${SUBMARKET}\nbase,${FIRST},100\ndry,${FIRST},50\ndry,${SECOND},60\n`;
    const asked = { ...ASKED, months: 2, forecast: written('scenarios.csv', scenarios), replan: true };
    let rolled;
    beforeAll(async () => {
      rolled = await outlook(CASE, copy(), asked, inline);
    });

    test("is a roll through each scenario's inflows, whose months can be audited and verified", async () => {
      expect(rolled.cases.map((each) => each.case)).toEqual(['base', 'dry']);
      const rows = of(rolled, 'dry').filter(({ submarket }) => submarket === SUBMARKET);
      expect(rows.map(({ inflowPercent }) => Math.round(inflowPercent))).toEqual([50, 60]);
      const months = await readMonths(totals(rolled, 'dry').roll);
      expect(months[1].hydros[0].initialVolumeHm3).toBeCloseTo(months[0].hydros[0].finalVolumeHm3, 6);
      expect(rolled.system.at(-1).cmo).toBeCloseTo(months[1].cmoPerMwh, 6);
      expect((await audit(rolled.run, { case: 'dry', month: SECOND })).hydros).toHaveLength(hydros.length);
      await expect(audit(rolled.run, { case: 'dri', month: SECOND })).rejects.toThrow('Did you mean "dry"?');
      expect(await verify(rolled.run)).toMatchObject({ ok: true, dispatches: 4 });
      const again = await verify(totals(rolled, 'dry').roll, { retrain: FIRST, ...inline });
      expect(again).toMatchObject({ ok: true, retrained: { repeated: true } });
    });

    describeWithTemporal('on Temporal', () => {
      test('has the same bytes', async () => {
        const { run, engine } = await outlook(CASE, copy(), asked, { ...inline, temporal: true });
        expect(engine).toBe('temporal');
        expect(hashesOf(run)).toEqual(hashesOf(rolled.run));
      });
    });
  });

  describeInBrowser('its report', (open) => {
    test('shows one case at a time, with its fan and its difference from the base, in Portuguese too', async () => {
      const page = await open((await report(folder, { lang: 'pt' })).path, { width: 390 });
      const shown = page.locator('.case:visible');
      expect(await shown.locator('h3').allTextContents()).toEqual(['base']);
      expect(await shown.getByText('CMO menos o da base').count()).toBe(0);
      await page.getByLabel('Caso', { exact: true }).selectOption(HOSTILE);
      expect(await shown.locator('h3').allTextContents()).toEqual([HOSTILE]);
      expect(await shown.locator('figcaption').allTextContents()).toContain(`CMO menos o da base, ${SUBMARKET}`);
      const fan = shown.locator('figure').first();
      await fan.locator('svg').hover();
      const { cmo, cmoP10 } = of(summary, HOSTILE).find((row) => row.month === SECOND);
      const digits = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
      for (const price of [cmo, cmoP10])
        expect(await fan.locator('.tip').textContent()).toContain(price.toLocaleString('pt-BR', digits));
      expect(await page.locator('#sweeps figcaption').allTextContents()).toEqual([
        'Custo e armazenamento',
        'Custo e preço',
      ]);
      expect(await page.locator('.trust').textContent()).toContain('docs/how-to/outlook.md');
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(390);
    });
  });
});

test.each([
  ['a: { whatIf: { availability: { Nowhere: 0 } } }', /bad.yaml line 1, column 1: a: No plant is named "Nowhere"/],
  [
    'a: {}\nb: { whatIf: { loadFactor: { 2090-01: 2 } } }',
    /line 2, column 1: b: .*2090-01 is after the months that are planned/,
  ],
  ['a: { cvra: off }', /line 1, column 6: .*Did you mean "cvar"/],
  ['a: { months: 2 }', 'All cases share this setting'],
  ['a: { forecast: missing.csv }', /a: .*missing.csv/],
  ['a: { seed: [] }', 'The list is empty'],
  ['a: { stages: 2 }', '--months 3 goes past the policy, which covers 2'],
  ['a: {}\nA: {}', 'Two cases are named "A"'],
  ['base: { seed: 2 }', `The case "base" has the command's own settings`],
  ['- a', 'Give each case as a name and its settings'],
])('the cases %j are refused before anything is written', async (text, message) => {
  const folder = place();
  await expect(outlook(CASE, folder, { ...ASKED, cases: written('bad.yaml', text) }, inline)).rejects.toThrow(message);
  expect(existsSync(folder)).toBe(false);
});
