import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as xlsx from '@e965/xlsx';
import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { summaryText } from '../../cli/text/summary.js';
import { compare, exportRun, parseCase, report, roll, simulate, train } from '../../index.js';
import { inline, scratch } from '../runs.js';

const place = scratch();
const NAME = '=1+1 <b>';

/**
 * Without storage each month stands alone. The river gives up to 80 MW and gas 10, for a load of 60. The river must
 * release 20 m³/s, or pay R$ 1 for each m³/s and hour. Its long-term mean is 50.
 */
const river = (changes = {}) =>
  parseCase({
    formatVersion: 1,
    firstMonth: '2030-11',
    studyMonths: 3,
    postStudyMonths: 1,
    hoursPerMonth: 1000,
    penalties: { minOutflowPerM3sHour: 1, spillPerM3sHour: 0, surplusPerMwh: 0.01 },
    submarkets: [{ name: NAME, netDemandMw: 60, deficitCostPerMwh: 1000 }],
    hydros: [{ name: 'Weir', productivity: 1, maxTurbinedM3s: 80, minOutflowM3s: 20 }],
    thermals: [{ name: 'Gas', maxMw: 10, costPerMwh: 100 }],
    inflows: {
      history: {
        firstMonth: '2000-01',
        flowsM3s: { Weir: [...Array(12).fill(45), ...Array(12).fill(55), ...Array(12).fill(50)] },
      },
      past: { flowsM3s: { Weir: [7] } },
      stated: { openings: [{ flowsM3s: { Weir: 50 } }], lagCoefficients: { Weir: [0.01] } },
    },
    ...changes,
  });

function series(flows: Record<string, number[]>) {
  const months = ['2030-11', '2030-12', '2031-01', '2031-02'];
  const rows = Object.entries(flows).flatMap(([name, own]) => own.map((flow, t) => `${name},${months[t]},${flow}`));
  const path = `${place()}.csv`;
  writeFileSync(path, ['scenario,month,Weir', ...rows].join('\n'));
  return path;
}

const [base, TRAIN] = [place('base'), { paths: 1, iterations: 1 }];
const scenarioFile = series({ dry: [10, 55, 55, 0], wet: [100, 55, 55, 55] });
let simulated;

beforeAll(async () => {
  await train(river(), base, TRAIN, inline);
  simulated = await simulate(base, { scenarioFile, pldFloor: 60, pldCap: 700 }, inline);
});

test('a simulation answers by year and submarket, without its post-study months', () => {
  const near = (value) => expect.closeTo(value, 3);
  expect(simulated.years.filter(({ code }) => code !== null)).toMatchObject([
    {
      year: 2030,
      months: 2,
      deficitRisk: 0.5,
      unservedMw: near(40 / 4),
      unservedGwh: near(20),
      cmoPerMwh: near((1000 + 100 + 0 + 100) / 4),
      pldPerMwh: near((700 + 100 + 60 + 100) / 4),
      inflowPercent: near(110),
      spilledMw: near(40 / 4),
      storedPercent: null,
    },
    { year: 2031, months: 1, deficitRisk: 0, unservedMw: 0 },
  ]);
});

test('spilled energy is known where only submarkets are stored', async () => {
  const run = place();
  await train(river(), run, TRAIN, inline);
  const { years } = await simulate(run, { scenarioFile, detail: 'submarkets' }, inline);
  expect(years[0]).toMatchObject({ spilledMw: expect.closeTo(10, 3), pldPerMwh: null });
});

test('its summary and report begin with how far to trust it', async () => {
  // The dry series lacks 10 and 20 m³/s of its minimum outflow, which nothing could have given it.
  expect(simulated.trust.penaltyShare).toBeCloseTo(30_000 / (2 * simulated.meanCost), 9);
  expect(simulated.trust).toMatchObject({
    unavoidableShare: expect.closeTo(1, 6),
    guideShareOfCmo: 0,
    certifiedGap: null,
  });
  expect(summaryText(simulated)).toMatch(
    /^No gap is certified.*at least\s100% of them.*not official\.\n\nSimulated.*Deficit risk/s,
  );
  const page = readFileSync((await report(base, { lang: 'pt', pldCap: 700 })).path, 'utf8');
  expect(page).toMatch(/Até onde confiar.*não são oficiais.*Risco de déficit.*Estimativa do PLD/s);
});

test('one series that ends early gets no interval, and no bound of another length', async () => {
  const run = place();
  await train(river(), run, TRAIN, inline);
  const summary = await simulate(run, { scenarioFile: series({ short: [55, 55] }) }, inline);
  expect(summary).toMatchObject({ halfWidth95: null, coversHorizon: false });
  expect(summaryText(summary)).not.toMatch(/±|Lower bound/);
  expect(readFileSync((await report(run)).path, 'utf8')).not.toContain('±');
});

test("the export has sintetizador's statistics, the PLD and the yearly answers, and marks post-study months", async () => {
  const { path } = await exportRun(base, { format: 'csv', out: place(), pldCap: 700 }, inline);
  const table = (name) => parse(readFileSync(join(path, `${name}.csv`)), { columns: true, cast: true });
  const first = table('ESTATISTICAS_OPERACAO_SBM').filter((row) => row.variavel === 'ENAA' && row.estagio === 1);
  const statistics = Object.fromEntries(first.map(({ cenario, valor }) => [cenario, valor]));
  expect(first).toHaveLength(23);
  expect(statistics).toMatchObject({
    min: 10,
    p10: 19,
    median: 55,
    max: 100,
    mean: 55,
    std: expect.closeTo(90 / Math.SQRT2, 9),
  });
  expect(table('PLD_SBM')[0].valor).toBe(700);
  expect(table('ENAM_SIN')[0].valor).toBe(20);
  expect(table('RESUMO_ANUAL')[0]).toMatchObject({ ano: 2030, risco_deficit: 50 });
  expect(table('EST').map((row) => row.pos_estudo)).toEqual(['false', 'false', 'false', 'true']);
});

test('a workbook has a sheet for each table, with numbers as numbers and names as text', async () => {
  const { path, files, sheets, leftOut } = await exportRun(base, { format: 'xlsx', out: place() }, inline);
  const book = xlsx.read(readFileSync(join(path, files[0])), { cellNF: true });
  expect([files, leftOut]).toEqual([['cascata.xlsx'], []]);
  expect(book.SheetNames.toSorted()).toEqual(['INDICE', ...sheets].toSorted());
  expect(book.Sheets.SBM.B2).toMatchObject({ t: 's', v: NAME, z: '@' });
  expect(book.Sheets.SBM.B2.f).toBeUndefined();
  expect([book.Sheets.CMO_SBM.C2.w, book.Sheets.CMO_SBM.H2.v]).toEqual(['2030-11-01', 1000]);
});

test('a comparison pairs the series that runs have in common, and only those', async () => {
  const [dearer, other] = [place('dearer'), place('other')];
  await train(river(), dearer, { ...TRAIN, whatIf: { fuelCostFactor: 2 } }, inline);
  await simulate(dearer, { scenarioFile }, inline);
  await train(river(), other, TRAIN, inline);
  await simulate(other, { scenarios: 2 }, inline);
  const { rows, settings, path } = await compare([base, dearer, other]);
  // Gas runs for 30 MW-months in the dry series and 15 in the wet one. Student's quantile for one degree is 12.706.
  expect(rows[1].difference).toMatchObject({ series: 2, cost: { mean: expect.closeTo(2.25e6, 0) } });
  expect(rows[1].difference.cost.halfWidth95 / 0.75e6).toBeCloseTo(12.706, 2);
  expect(rows.map(({ label, difference }) => [label, difference !== null])).toEqual([
    ['base', false],
    ['dearer', true],
    ['other', false],
  ]);
  expect(rows[0].totalCost).toBeCloseTo(simulated.meanCost, 3);
  expect(settings).toContainEqual({ name: 'fuelCostFactor', values: [null, 2, null] });
  expect(readFileSync(path, 'utf8')).toMatch(/dearer cost R\$.2\.25 million ±.*other: no series in common with base/s);
  await expect(compare([base])).rejects.toThrow('nothing to set side by side');
  await expect(compare([base, dearer], { out: join(dearer, 'case.json') })).rejects.toThrow(
    "one of the run's own files",
  );
});

test('rolls take ranges of series and either past, and are compared over the months that both have', async () => {
  const [long, short] = [place(), place()];
  const own = await roll(river(), long, { ...TRAIN, series: 'all', months: 3, pastInflows: 'case' }, inline);
  const usual = await roll(river(), short, { ...TRAIN, series: ['2001-2002'], months: 2 }, inline);
  expect([own, usual].map(({ results }) => results.map((each) => each.series))).toEqual([
    [2000, 2001],
    [2001, 2002],
  ]);
  const lagsIn = (run) => JSON.parse(readFileSync(join(run, 'series/2001/plants/2030-11/decision.json'), 'utf8')).lags;
  expect([lagsIn(long), lagsIn(short)]).toEqual([[7], [55]]);
  expect(summaryText(own)).toContain("the case's own past inflows");
  expect(summaryText(usual)).toContain("the history's past inflows");
  const { rows, longestMonths } = await compare([long, short]);
  expect([longestMonths, rows[0].months]).toEqual([3, 2]);
  expect(rows[1].difference).toMatchObject({ series: 1, cost: { mean: 0, halfWidth95: null } });
});

test("the guide's share of the CMO is all of it where only the guide gives water a value", async () => {
  const lake = { name: 'Weir', productivity: 1, maxTurbinedM3s: 80, maxVolumeHm3: 100_000, initialVolumeHm3: 70_000 };
  const [study, settings] = [river({ hydros: [lake], studyMonths: 12 }), { ...TRAIN, guide: 30 }];
  expect((await roll(study, place(), { ...settings, months: 2 }, inline)).trust.guideShareOfCmo).toBeCloseTo(1, 3);
  expect((await train(study, place(), settings, inline)).trust.guideShareOfCmo).toBeCloseTo(1, 3);
});
