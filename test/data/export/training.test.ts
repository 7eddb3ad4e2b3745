import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { exportRun, inflows, loadCase, quality, readTrajectories, roll, simulate, train } from '../../../index.js';
import { inline, scratch } from '../../runs.js';
import { expectNear, matching, readTable, sums, total } from './tables.js';

const path = scratch();
const run = path();
const SETTINGS = { stages: 6, iterations: 4, paths: 2, openings: 4, guide: 0, maxOrder: 2, annualTerm: false };

/** Gas must run at 20 MW and R$ 95/MWh, in months of 730 hours. */
const valleys = loadCase('examples/cases/two-valleys');
const [gas, diesel] = valleys.system.thermals;
const study = { ...valleys, system: { ...valleys.system, thermals: [{ ...gas, minMw: [20] }, diesel] } };
const mustRunOver = (months) =>
  Array.from({ length: months }, (_, k) => 20 * 95 * 730 * 1.08 ** (-k / 12)).reduce((sum, cost) => sum + cost, 0);

let trained;
beforeAll(async () => {
  trained = await train(study, run, SETTINGS, inline);
});

async function expectCutsToGiveFutureCost(folder, when, cuts, tolerance) {
  const [volume, inflow, future] = await sums(folder, ['VARMF_UHE', 'QINC_UHE', 'CFU_SIN']);
  const state = {
    RHS: () => 1,
    VARM: ({ codigo }) => volume({ ...when, codigo_usina: codigo }),
    QINC: ({ mes_relativo }) => inflow({ ...when, estagio: when.estagio + mes_relativo }),
  };
  const values = matching(cuts, { tipo_coeficiente: 'RHS' }).map(({ indice_corte }) =>
    matching(cuts, { indice_corte }).reduce((sum, row) => sum + row.valor * state[row.tipo_coeficiente](row), 0),
  );
  expect(future(when)).toBeGreaterThan(0);
  expect(total(matching(cuts, { tipo_coeficiente: 'QINC' }))).toBeLessThan(0);
  expectNear(Math.max(...values), 1e6 * future(when), tolerance);
}

test('a training gives its convergence, and the must-run cost that its cuts leave out', async () => {
  const { path: folder, files } = await exportRun(run, {}, inline);
  expect(files).not.toContain('CMO_SBM.parquet');
  const convergence = await readTable(folder, 'CONVERGENCIA');
  expect(convergence.map(({ iteracao }) => iteracao)).toEqual([1, 2, 3, 4]);
  expectNear(1e6 * convergence[3].zinf, trained.lowerBound);
  expectNear(total(convergence, 'tempo'), trained.seconds);
  expect((await readTable(join(run, 'results'), 'convergence'))[3].lowerBound).toBe(trained.lowerBound);
  const constants = await readTable(folder, 'CORTES_CONSTANTE');
  expect(constants).toHaveLength(6);
  for (const { estagio, valor } of constants) expectNear(valor, mustRunOver(6 - estagio));
});

test('the cuts, at the volumes and inflows of a simulation, give its future cost', async () => {
  await simulate(run, { scenarios: 3 }, inline);
  const { path: folder } = await exportRun(run, {}, inline);
  const cuts = matching(await readTable(folder, 'CORTES'), { estagio: 2 });
  await expectCutsToGiveFutureCost(folder, { cenario: 3, estagio: 2 }, cuts, 1e-4);
});

test("each month of a roll gives the cuts that it was dispatched with, and its training's bounds", async () => {
  const rolled = path();
  await roll(study, rolled, { ...SETTINGS, months: 2, monthlyIterations: 1 }, inline);
  const { path: folder } = await exportRun(rolled, {}, inline);
  const when = { cenario: 1, estagio: 2 };
  await expectCutsToGiveFutureCost(folder, when, matching(await readTable(folder, 'CORTES'), when), 1e-6);
  expectNear(total(matching(await readTable(folder, 'CORTES_CONSTANTE'), when)), mustRunOver(5));
  expect((await readTable(folder, 'CONVERGENCIA')).map(({ estagio }) => estagio)).toEqual([1, 1, 1, 1, 2]);
});

test('a simulation of several batches gives every scenario once, in the detail that it stored', async () => {
  const { meanCost, folder: name } = await simulate(run, { scenarios: 510 }, inline);
  const { path: folder, files, otherSimulations } = await exportRun(run, { simulation: name }, inline);
  expect(otherSimulations).toHaveLength(1);
  expect(files).toContain('GHID_SBM.parquet');
  expect(files).not.toContain('GHID_UHE.parquet');
  await expect(readTable(folder, 'GHID_UHE')).rejects.toThrow('ENOENT');
  const costs = await readTable(folder, 'COP_SIN');
  expect(costs.map(({ cenario, estagio }) => 6 * (cenario - 1) + estagio - 1)).toEqual([...Array(510 * 6).keys()]);
  expectNear((1e6 * total(await readTable(folder, 'CUSTOS_CENARIOS'))) / 510, meanCost);
});

test('historical trajectories are named after their years, and meet the flows of the history', async () => {
  const { folder, scenarios } = await simulate(run, { historical: true }, inline);
  const { firstMonth, flowsM3s } = study.inflows.history;
  let count = 0;
  for await (const { name, months } of readTrajectories(run, folder)) {
    const july = 12 * Number(name) + 6 - firstMonth;
    expectNear(months[1].hydros[0].inflowM3s, flowsM3s[july + 1][0]);
    count++;
  }
  expect(count).toBe(scenarios);
  expect(count).toBeGreaterThan(20);
});

test('a quality study publishes its table, and exports the convergence of every tree', async () => {
  const folder = path();
  const { gap } = await quality(study, folder, { ...SETTINGS, trees: 2, scenarios: 4, checkpoints: [2, 4] }, inline);
  const rows = await readTable(join(folder, 'results'), 'quality');
  expect(rows).toMatchObject([{ iterations: 2 }, { variant: 1, openings: 4, iterations: 4, gap }]);
  const trees = matching(await readTable(join(folder, 'results'), 'trees'), { checkpoint: 4 });
  expectNear(total(trees, 'lowerBound') / 2, rows[1].meanBound);
  const exported = await readTable((await exportRun(folder, {}, inline)).path, 'CONVERGENCIA');
  expectNear(1e6 * total(matching(exported, { iteracao: 4 }), 'zinf'), total(trees, 'lowerBound'));
});

test("an inflow study publishes the history's statistics beside the model's", async () => {
  const folder = path();
  await inflows(study, folder, { scenarios: 20 }, inline);
  const rows = await readTable(join(folder, 'results'), 'statistics');
  const { firstMonth, flowsM3s } = study.inflows.history;
  const januaries = flowsM3s.filter((_, k) => (firstMonth + k) % 12 === 0).map(([a, b]) => ({ valor: a + b }));
  const [{ historical }] = matching(rows, { level: 'basin', statistic: 'mean', monthOfYear: 1 });
  expectNear(historical, total(januaries) / januaries.length);
  expect(await readTable((await exportRun(folder, {}, inline)).path, 'statistics')).toEqual(rows);
});
