import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { audit, backtest, exportRun, readMonths, report, resume, RunStopped, status, verify } from '../../index.js';
import { hashesOf } from '../durability/hashes.js';
import { interruptedAt } from '../durability/stopping.js';
import { cascata, inline, scratch } from '../runs.js';
import { describeWithTemporal } from '../temporal.js';
import { deck, deckDocument, mouth, side, upper } from './decks.js';

const place = scratch();
const SETTINGS = { paths: 2, iterations: 3 };
const fresh = { ...side, code: 4, name: 'Fresh', maxVolumeHm3: 250 };
const DECKS = [
  deck(1),
  deck(2),
  deck(3, { hydros: [fresh, upper, side, mouth] }),
  deck(4, { hydros: [fresh, upper, side, mouth] }),
];
const whole = place();
let summary;

function file(name: string, text: string) {
  writeFileSync(place(name), text);
  return place(name);
}

beforeAll(async () => {
  const prices = file('prices.csv', 'Data;Town\n04/01/2030;100,5\n18/01/2030;199,5\n');
  summary = await backtest(DECKS.toReversed(), whole, { ...SETTINGS, prices }, inline);
});

test("each month has its own deck's load, our storage, and the inflows that the next deck reports", async () => {
  const months = await readMonths(whole);
  const plant = (month, code) => months[month].hydros.find((each) => each.code === code);
  expect(months.map(({ month, stage, netDemandMw }) => [month, stage, netDemandMw])).toEqual([
    ['2030-01', 1, 151],
    ['2030-02', 2, 152],
    ['2030-03', 3, 153],
  ]);
  expect([0, 1, 2].map((month) => plant(month, 1).inflowM3s)).toEqual([11, 12, 13]);
  expect(plant(0, 1).finalVolumeHm3).not.toBe(200);
  for (const month of [1, 2])
    expect(plant(month, 1).initialVolumeHm3).toBeCloseTo(plant(month - 1, 1).finalVolumeHm3, 9);
  expect(plant(2, 4).initialVolumeHm3).toBe(100);
  // January's deck had 5 and 8 MW of LNG on order. It is cheap, so our first own order is for all of it.
  expect(months.map(({ thermals }) => thermals[0].generationMw)).toEqual([5, 8, 20]);
});

test('the summary sets storage and prices beside the real ones, and lists what changed', () => {
  expect(summary).toMatchObject({ command: 'backtest', policy: 'cuts', results: [{ model: 'plants', months: 3 }] });
  // The next deck starts with 200 and 50 useful hm³, which give 1.5 and 1 MW-month each.
  expect(summary.months[0].submarkets).toMatchObject([{ realStoredMwMonth: 350, realPricePerMwh: 150 }]);
  expect(summary.months.map(({ changes }) => changes.map(({ kind, name }) => `${name} ${kind}`))).toEqual([
    [],
    [],
    ['Fresh entered'],
  ]);
});

test('status, audit, verify, export and report work as for a roll', async () => {
  expect(await status(whole)).toMatchObject({ command: 'backtest', state: 'finished', done: 3, total: 3 });
  expect(await audit(whole, { month: '2030-03' })).toMatchObject({ reproduced: true, changes: [{ name: 'Fresh' }] });
  expect(await verify(whole, { retrain: '2030-03', ...inline })).toMatchObject({ ok: true, dispatches: 3 });
  const { path } = await exportRun(whole, { format: 'csv', out: place() }, inline);
  const table = (name) => parse(readFileSync(join(path, `${name}.csv`)), { columns: true });
  expect(table('MERL_SIN').filter(({ patamar }) => patamar === '0')).toMatchObject(
    [1, 2, 3].map((month) => ({ estagio: `${month}`, data_inicio: `2030-0${month}-01`, valor: `15${month}` })),
  );
  expect(table('VARMI_UHE').filter((row) => row.codigo_usina === '4')).toMatchObject([{ estagio: '3', valor: '100' }]);
  expect(table('UHE')).toHaveLength(4);
  expect(table('MUDANCAS')).toMatchObject([{ estagio: '3', mudanca: 'entered', usina: 'Fresh' }]);
  const page = readFileSync((await report(whole, { out: place('page.html') })).path, 'utf8');
  for (const text of ['Beside what really happened', 'CMO and price: Town', 'Fresh (hydro 4) enters'])
    expect(page).toContain(text);
});

test('one that is stopped, resumed and extended with a later deck alone has the hashes of one made at once', async () => {
  const run = place();
  await expect(backtest(DECKS.slice(0, 3), run, SETTINGS, interruptedAt('dispatch', 2))).rejects.toThrow(RunStopped);
  expect((await resume(run, {}, { ...inline, temporal: false })).results[0].months).toBe(2);
  await backtest([DECKS[3]], run, SETTINGS, inline);
  expect(hashesOf(run)).toEqual(hashesOf(whole));
  await expect(backtest([deck(2, { studyMonths: 5 })], run, SETTINGS, inline)).rejects.toThrow(
    'another deck for 2030-02',
  );
  await expect(resume(run, { months: 4 }, inline)).rejects.toThrow('--months 4: these 4 decks give 3');
});

test.each([
  [[deck(1), deck(2), deck(5)], {}, /gap between .*2030-02.* Add the deck of 2030-03 to 2030-04/],
  [[deck(1), deck(2), deck(2)], {}, 'both begin in 2030-02, a repeat'],
  [[deck(1)], {}, 'One deck gives no month'],
  [
    [deck(1), deck(2, { inflows: { ...deckDocument(2).inflows, past: undefined } })],
    {},
    'does not report the inflows of 2030-01',
  ],
  [DECKS, { series: [1951] }, 'A backtest takes no --series'],
])(
  'decks or settings that cannot be chained are refused before anything is written',
  async (decks, settings, cause) => {
    const run = place();
    await expect(backtest(decks, run, settings, inline)).rejects.toThrow(cause);
    expect(existsSync(run)).toBe(false);
  },
);

test("a table's inflows take the place of the next deck's, and give the last deck a month too", async () => {
  const [run, observedInflows] = [place(), file('flows.csv', 'month,Upper,Side,Mouth\n2030-02,7,8,20\n')];
  await backtest(DECKS.slice(0, 2), run, { ...SETTINGS, observedInflows, observedKind: 'natural' }, inline);
  const inflows = (await readMonths(run)).map(({ hydros }) => hydros.map(({ inflowM3s }) => inflowM3s));
  expect(inflows).toEqual([
    [11, 21, 31],
    [7, 8, 5],
  ]);
  expect(await verify(run)).toMatchObject({ ok: true });
});

test('what-if settings and CVaR reach every deck, with both models and with curves', async () => {
  const run = place();
  const whatIf = { demandFactor: { '2030-02': 2 }, initialStorageShare: 1 };
  const ree = { model: ['plants', 'ree'], reeBy: 'submarket', reeIterations: 1, bridgeIterations: 1 };
  const settings = { policy: 'curves', paths: 8, iterations: 1, cvar: { alpha: 0.5, lambda: 0.5 }, whatIf, ...ree };
  const { results, months } = await backtest(DECKS, run, settings, inline);
  expect(results.map(({ model }) => model)).toEqual(['plants', 'ree']);
  expect((await readMonths(run)).map(({ netDemandMw }) => netDemandMw)).toEqual([151, 304, 306, 151, 304, 306]);
  expect(months[0].submarkets[0].realStoredMwMonth).toBe(350);
  expect((await audit(run, { month: '2030-03', model: 'ree' })).policy.cvar).toMatchObject({ lambda: 0.5 });
  expect(await verify(run)).toMatchObject({ ok: true, dispatches: 6 });
});

describeWithTemporal('the command', () => {
  test('gives on Temporal the decisions that the library gives without it', async () => {
    const paths = [1, 2, 3].map((month) => file(`deck-${month}.json`, JSON.stringify(deckDocument(month))));
    const direct = await backtest(paths, place(), SETTINGS, inline);
    const flags = ['--paths', '2', '--iterations', '3', '--threads', '1', '--out', place(), '--json'];
    const { stdout, stderr } = await cascata(['backtest', ...paths, ...flags]);
    expect(JSON.parse(stdout || stderr)).toMatchObject({ engine: 'temporal', results: direct.results });
  });
});
