import { cpSync, existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { beforeAll, expect, test } from 'vitest';
import { compare } from '../../report/compare.js';
import { report } from '../../report/report.js';
import { audit } from '../../runs/audit.js';
import { backtest, inflows, quality, roll, simulate, train } from '../../runs/commands.js';
import { BOTH_MODELS, ROLL, TRAINING, valley } from '../runs/valley.js';
import { cascata, inline, scratch } from '../runs.js';
import { deck } from '../studies/decks.js';
import { describeInBrowser } from './browser.js';

const hostile = (name: string) => `${name}</title></script><img src=x onerror="alert(1)">&amp;'`;
const path = scratch();
const runs = { roll: path(), train: path(), quality: path(), inflows: path(), backtest: path() };
const summaries = {};
const pageOf = (kind: string) => join(runs[kind], 'report.html');

beforeAll(async () => {
  const study = valley(hostile);
  const neutral = { ...TRAINING, cvar: 'off' } as const;
  summaries.roll = await roll(study, runs.roll, { ...ROLL, ...BOTH_MODELS, months: 3 }, inline);
  await train(study, runs.train, neutral, inline);
  summaries.train = await simulate(runs.train, { scenarios: 12 }, inline);
  summaries.quality = await quality(
    study,
    runs.quality,
    { ...neutral, trees: 2, scenarios: 3, checkpoints: [1, 2] },
    inline,
  );
  summaries.inflows = await inflows(study, runs.inflows, { scenarios: 20 }, inline);
  await backtest([deck(1), deck(2), deck(3)], runs.backtest, { paths: 2, iterations: 2 }, inline);
  for (const folder of Object.values(runs)) await report(folder);
}, 180_000);

function read(file: string) {
  const markup = readFileSync(file, 'utf8');
  const { document } = parseHTML(markup);
  const texts = (selector: string) =>
    [...document.querySelectorAll(selector)].map(({ textContent }) => textContent.replace(/\s+/g, ' ').trim());
  expect(markup.replace(/<(template|script).*?<\/\1\s*>/gs, '')).not.toMatch(/NaN|undefined|Infinity|\[object/);
  return { document, texts, answer: texts('.answer')[0] };
}

const millions = (amount: number) => `R$ ${(amount / 1e6).toFixed(2)} million`;
const percent = (fraction: number) => `${(100 * fraction).toFixed(1)}%`;

test("each kind of run's report begins with the answer that its command gave", () => {
  const [plants, ree] = summaries.roll.results.map(({ totalCost }) => totalCost);
  expect(read(pageOf('roll')).answer).toContain(
    `cost ${percent(Math.abs(plants / ree - 1))} ${plants > ree ? 'more' : 'less'} than`,
  );
  expect(read(pageOf('train')).answer).toContain(`at least ${millions(summaries.train.lowerBound)}`);
  expect(read(pageOf('train')).answer).toContain(`costs ${millions(summaries.train.meanCost)}`);
  expect(read(pageOf('quality')).answer).toContain(`within ${percent(summaries.quality.gap)} of optimal`);
  expect(read(pageOf('inflows')).answer).toContain(
    `means within ${percent(summaries.inflows.summary.system.meanError)}`,
  );
});

test.each([
  [
    'roll',
    [
      'Cost by month',
      'Total cost',
      'Demand met by source',
      'CMO',
      'Stored energy',
      'Cost against final storage',
      'training',
    ],
  ],
  ['train', ['Cost by month', 'Demand met by source', 'CMO', 'Stored energy', 'Lower bound against time']],
  ['quality', ['Gap', 'lower bound']],
  ['inflows', ['Mean', 'Standard deviation', 'Skewness', 'Correlation']],
])('the report of %s has its pictures, with a unit on every axis of numbers', (kind, titles) => {
  const { document, texts } = read(pageOf(kind));
  for (const title of titles) expect(texts('figcaption').join()).toContain(title);
  for (const plot of document.querySelectorAll('.plot')) {
    const axes = plot.getAttribute('aria-label').startsWith('Total cost') ? ['x'] : ['x', 'y'];
    for (const axis of axes) expect(plot.querySelector(`[aria-label="${axis}-axis label"]`).textContent).not.toBe('');
  }
});

test('the report speaks Portuguese, with decimal commas', async () => {
  const { document, texts, answer } = read((await report(runs.roll, { lang: 'pt', out: path('pt.html') })).path);
  expect(document.documentElement.getAttribute('lang')).toBe('pt-BR');
  expect(answer).toMatch(/planejar por usina custou \d+,\d% a (mais|menos)/);
  expect(texts('h2')).toContain('Auditoria');
  await expect(report(runs.roll, { lang: 'fr' })).rejects.toThrow('Use en or pt');
});

test('the audit speaks Portuguese in the terminal, and takes a month by its number', async () => {
  const { stdout } = await cascata(['audit', runs.roll, '--month', '2', '--lang', 'pt']);
  const { prices } = await audit(runs.roll, { month: '2030-02' });
  expect(stdout).toContain(prices[0].cmoPerMwh.toFixed(2).replace('.', ','));
  expect(stdout).not.toMatch(/\b(the|of|cost|water|month)\b/i);
});

test.each([
  ['roll', ['series/2003/ree/2030-03', 'series/2003/ree/2030-02'], ': 4 of 6 months'],
  ['roll', ['series/2003/ree'], ': 3 of 6 months'],
  ['roll', ['series'], ': 0 of 6 months'],
  ['roll', ['series', 'case.json', 'models'], ': 0 of 6 months'],
  ['train', ['simulations'], ': 2 of 2 iterations'],
  ['train', ['simulations', 'training'], ': 0 of 2 iterations'],
  ['quality', ['quality/variant-1/tree-02'], ': 1 of 2 trees'],
  ['inflows', ['inflows.json'], ''],
])('an unfinished %s, still without %j, gets a report that says so', async (kind, missing, progress) => {
  const copy = path();
  cpSync(runs[kind], copy, { recursive: true });
  for (const name of ['result.json', ...missing]) rmSync(join(copy, name), { recursive: true });
  expect(read((await report(copy)).path).texts('.warning')).toEqual([`This run is not finished${progress}.`]);
});

test('a run writes its report when it ends, and only warns when it cannot', async () => {
  const folder = path();
  const command = [
    'inflows',
    'examples/cases/two-valleys',
    '--out',
    folder,
    '--scenarios',
    '5',
    '--threads',
    '1',
    '--no-temporal',
  ];
  expect((await cascata(command)).code).toBe(0);
  expect(read(join(folder, 'report.html')).answer).toContain('Over 5 synthetic series');

  rmSync(join(folder, 'report.html'));
  mkdirSync(join(folder, 'report.html'));
  expect(await cascata(command)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('The report was not written'),
  });

  const out = path('elsewhere.html');
  expect(JSON.parse((await cascata(['report', folder, '--out', out, '--json'])).stdout)).toEqual({ path: out });
  expect(existsSync(out)).toBe(true);
}, 120_000);

describeInBrowser('in Chromium', (open) => {
  const shown = (page, id) => page.waitForSelector(`#month[data-shown="audit-${id}"]`);

  test('choosing a month opens its audit, with rivers that show storage and water value', async () => {
    const page = await open(pageOf('roll'));
    await page.selectOption('#lane', '2003, by REE');
    await page.click('.calendar:not([hidden]) button[title="Feb 2030"]');
    await shown(page, '2003-ree-2030-02');
    const { hydros, prices } = await audit(runs.roll, { month: '2030-02', model: 'ree' });
    expect(await page.innerText('#month h3')).toBe('Feb 2030 2003, by REE');
    expect(await page.innerText('#month table')).toContain(prices[0].cmoPerMwh.toFixed(2));
    const [{ finalHm3, capacityHm3, generationMw, turbinedM3s, waterValuePerMwh }] = hydros;
    const figures = [(100 * finalHm3) / capacityHm3, turbinedM3s, generationMw, waterValuePerMwh].map((value) =>
      String(Math.round(value) || 0),
    );
    expect(await page.locator('.river g').first().locator('.n:not(.s)').allTextContents()).toEqual(figures);
    expect([await page.locator('.river .flow').count(), await page.locator('.river .lake').count()]).toEqual([3, 2]);
  });

  test("a link opens a month, and users' names stay text", async () => {
    const page = await open(pageOf('roll'), { hash: '#audit-2003-ree-2030-03' });
    await shown(page, '2003-ree-2030-03');
    expect(await page.title()).toContain(hostile('Valley'));
    for (const name of ['Lake', 'Coast', 'Gas', 'Pump', 'Corridor'])
      expect(await page.textContent('#month')).toContain(hostile(name));
    expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 1]);
  });

  test.each([...Object.keys(runs), 'compare'])('the page of %s fits a phone, and clips no table', async (kind) => {
    const file = kind === 'compare' ? (await compare([runs.roll], { out: path('compare.html') })).path : pageOf(kind);
    const page = await open(file, { width: 360 });
    await page.evaluate(() => document.querySelectorAll('details').forEach((details) => (details.open = true)));
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    const clipped = await page.evaluate(() =>
      [...document.querySelectorAll('td')]
        .filter((cell) => cell.getBoundingClientRect().right > 360.5)
        .map((cell) => cell.textContent),
    );
    expect(clipped).toEqual([]);
    expect(await page.locator('img').count()).toBe(0);
  });

  test('printing unfolds the audit and leaves the controls out', async () => {
    const page = await open(pageOf('roll'));
    await page.evaluate(() =>
      addEventListener(
        'beforeprint',
        () => (document.title = `${document.querySelectorAll('details:not([open])').length} folded`),
      ),
    );
    const pdf = await page.pdf({ format: 'A4' });
    expect(pdf.toString('latin1').match(/\/Type \/Page\b/g).length).toBeGreaterThan(2);
    expect(await page.title()).toBe('0 folded');
    await page.emulateMedia({ media: 'print' });
    expect([await page.isVisible('nav'), await page.isVisible('.river')]).toEqual([false, true]);
  });
});
