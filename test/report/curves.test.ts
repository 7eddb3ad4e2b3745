/** How a run with curves is shown: by the audit, the report, the export and the library. */
import { readFileSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { beforeAll, expect, test } from 'vitest';
import { auditText } from '../../cli/text/audit.js';
import { english, number } from '../../cli/text/format.js';
import { summaryText } from '../../cli/text/summary.js';
import { audit, exportRun, readCurves, readTrajectories, report, roll, simulate, train } from '../../index.js';
import { sum } from '../../model/sum.js';
import { ROLL, TRAINING, valley } from '../runs/valley.js';
import { expectNear, matching, readTable, sums } from '../data/export/tables.js';
import { inline, scratch } from '../runs.js';

const path = scratch();
const [rolled, trained] = [path(), path()];
const CURVES = { policy: 'curves', guide: 0, paths: 32, iterations: 1 } as const;
const NO_GUIDE = /No\s+storage\s+guide\s+moves\s+the\s+CMO/;
let summaries, month;

beforeAll(async () => {
  summaries = [
    await roll(valley(), rolled, { ...ROLL, ...CURVES, months: 2 }, inline),
    await train(valley(), trained, { ...TRAINING, ...CURVES }, inline),
    await simulate(trained, { scenarios: 2 }, inline),
  ];
  month = await audit(rolled, { month: '2030-02' });
});

const clamp = (value, from, to) => Math.min(Math.max(value, from), to);

test("a water value's parts add up to it, the largest first", () => {
  const reservoirs = month.hydros.filter(({ capacityHm3 }) => capacityHm3 > 0);
  for (const { waterValuePerMwh, waterValueParts } of reservoirs) {
    const sizes = waterValueParts.map(({ perMwh }) => Math.abs(perMwh));
    expectNear(sum(waterValueParts.map(({ perMwh }) => perMwh)), waterValuePerMwh);
    expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
  }
  const [{ name, waterValueParts }] = reservoirs.toSorted((a, b) => b.waterValuePerMwh - a.waterValuePerMwh);
  const [largest] = waterValueParts;
  expect(auditText(english, month)).toMatch(
    new RegExp(`${name} +[\\d.,]+  ${largest.name} ${number(largest.perMwh, 2)}`),
  );
});

test("a river's profile falls, and where the month ended it holds the price that the LP paid", () => {
  const rivers = month.curves.profiles.filter(({ kind }) => kind === 'river');
  const parts = month.hydros.flatMap(({ waterValueParts }) => waterValueParts);
  expect(rivers.length).toBeGreaterThan(0);
  for (const { name, steps, ended } of rivers) {
    const values = steps.map(({ value }) => value);
    expect(values).toEqual(values.toSorted((a, b) => b - a));
    // At a knot, the price may lie anywhere between the slopes on either side.
    const [above, below] = [-1e-6, 1e-6].map((near) => steps.find(({ upTo }) => ended + near <= upTo)?.value ?? 0);
    const paid = parts.find((part) => part.name === name)?.perHm3 ?? 0;
    expectNear(paid, clamp(paid, below, ended > 0 ? above : Infinity));
  }
});

test('no text speaks of binding cuts, or of the guide but to say that there is none, and summaries name the policy', async () => {
  const plant = await audit(rolled, { month: '2030-02', plant: month.hydros[0].name });
  const pages = await Promise.all([rolled, trained].map(async (run) => readFileSync((await report(run)).path, 'utf8')));
  const shown = pages.map((page) => {
    const main = parseHTML(page).document.querySelector('main');
    // Compressed data is not shown, and can spell any word by chance.
    for (const data of main.querySelectorAll('template')) data.remove();
    return main.textContent.split('About this')[0];
  });
  for (const text of [auditText(english, month), auditText(english, plant), ...summaries.map(summaryText), ...shown]) {
    expect(text.replace(NO_GUIDE, '')).not.toMatch(/\bguide\b|binding cuts|at its floor|NaN|undefined/i);
  }
  for (const summary of summaries) {
    expect(summaryText(summary)).toContain('Decisions rest on curves');
    expect(summaryText(summary)).toMatch(NO_GUIDE);
  }
});

test('the reports of a training and of a roll draw the curves, in Portuguese too', async () => {
  for (const run of [trained, rolled]) {
    const { document } = parseHTML(readFileSync((await report(run, { lang: 'pt' })).path, 'utf8'));
    const figures = [...document.querySelectorAll('figure')].map(({ textContent }) => textContent);
    expect(figures).toContainEqual(expect.stringMatching(/Valor da energia armazenada.*energia do sistema.*R\$\/MWh/s));
    expect(figures).toContainEqual(expect.stringMatching(/principais rios.*rio até.*R\$\/hm³/s));
  }
});

test('the exported curves give the future cost that a month was dispatched with', async () => {
  const { path: folder } = await exportRun(
    rolled,
    { tables: ['CURVAS', 'CURVAS_TERMOS', 'VARMF_UHE', 'CFU_SIN'] },
    inline,
  );
  const when = { cenario: 1, estagio: 2 };
  const [segments, terms] = await Promise.all(['CURVAS', 'CURVAS_TERMOS'].map((name) => readTable(folder, name)));
  const [volume, future] = await sums(folder, ['VARMF_UHE', 'CFU_SIN']);
  const others = month.state.carried.filter(({ kind }) => kind !== 'volume');
  const state = {
    RHS: () => 1,
    VARM: ({ codigo }) => volume({ ...when, codigo_usina: codigo }),
    QINC: ({ codigo, mes_relativo }) => {
      const { inflowM3s, lagsM3s } = month.state.basins[codigo - 1];
      return [inflowM3s, ...lagsM3s][0 - mes_relativo];
    },
    GTER: ({ mes_relativo, patamar }) =>
      others.find(({ name }) => name.endsWith(`month ${mes_relativo}, block ${patamar}`)).final,
    VIOL: () => others.find(({ kind }) => kind === 'shortfall').final,
  };
  const amountOf = ({ limite_inferior: from, limite_superior: to, ...row }) => {
    const amount = state[row.tipo_coeficiente](row);
    return to === null ? amount : clamp(amount, from, to) - from;
  };
  const stock = (indice_curva) =>
    sum(matching(terms, { ...when, indice_curva }).map((row) => row.valor * amountOf(row)));
  const costs = matching(segments, when).map(({ indice_curva, limite_inferior: from, limite_superior: to, valor }) => {
    return valor * (to - clamp(stock(indice_curva), from ?? -Infinity, to));
  });
  expect(sum(costs)).toBeGreaterThan(0);
  expectNear(stock(0) + sum(costs), 1e6 * future(when));
});

test("readCurves gives a training's months but the last, on named variables, and refuses a run with cuts", async () => {
  const months = await readCurves(trained);
  expect(months.map(({ stage }) => stage)).toEqual([1, 2, 3, 4, 5]);
  const { value: trajectory } = await readTrajectories(trained).next();
  const [{ variables, curves }, { hydros }] = [months[0], trajectory.months[0]];
  const named = curves.flatMap(({ stock }) => stock.terms.map(({ variable }) => variables[variable].name));
  expect(named).toContain(hydros[0].name);

  const withCuts = path();
  await train(valley(), withCuts, { ...TRAINING, policy: 'cuts', iterations: 1 }, inline);
  await expect(readCurves(withCuts)).rejects.toThrow('has no curves');
});
