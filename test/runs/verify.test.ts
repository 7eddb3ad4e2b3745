import { appendFileSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { readDefinition } from '../../data/run/definition.js';
import { simulationFiles } from '../../data/run/layout.js';
import { writeManifest } from '../../data/run/manifest.js';
import { Store } from '../../data/store/store.js';
import { inflows, quality, roll, simulate, train } from '../../runs/commands.js';
import { verify } from '../../runs/verify.js';
import { cascata, inline, scratch } from '../runs.js';
import { snapshot } from './snapshot.js';
import { BOTH_MODELS, ROLL, TRAINING, valley } from './valley.js';

const path = scratch();
const run = path();
beforeAll(() => roll(valley(), run, { ...ROLL, ...BOTH_MODELS }, inline), 120_000);

const [FEBRUARY, LAST] = ['series/2003/plants/2030-02', 'series/2003/plants/2030-04'];

function copied(from = run) {
  const folder = path();
  cpSync(from, folder, { recursive: true });
  return new Store(folder);
}

/** Changes a JSON file, and the hash beside it. */
async function rewrite(store, file, change) {
  const content = await store.readJson(file);
  await change(content);
  return store.writeJson(file, content);
}

async function withNewManifest(store, options = {}) {
  await writeManifest(store, await readDefinition(store));
  return (await verify(store.folder, options)).disagreement;
}

test('an untouched roll verifies, and is left as it was', async () => {
  const before = snapshot(run);
  expect(await verify(run)).toMatchObject({ ok: true, dispatches: 2 * 4, notices: [] });
  expect(snapshot(run)).toEqual(before);
});

test.each([
  ['a changed file', `${FEBRUARY}/cuts.arrow`, (file) => appendFileSync(file, 'x')],
  ['a missing file', `${FEBRUARY}/operation.arrow`, (file) => rmSync(file)],
  ['a missing hash', `${FEBRUARY}/plan.json.sha256`, (file) => rmSync(file)],
  [
    'a file gone with its hash',
    `${LAST}/decision.json`,
    (file) => [file, `${file}.sha256`].forEach((each) => rmSync(each)),
  ],
  ['a damaged manifest', 'manifest.json', (file) => writeFileSync(file, '{')],
  ['a damaged definition', 'run.json', (file) => writeFileSync(file, '')],
])('%s is named', async (_, file, damage) => {
  const store = copied();
  damage(store.locate(file));
  expect(await verify(store.folder)).toMatchObject({ ok: false, disagreement: { file } });
});

test('the command exits with 1 and names a file that was rewritten with its hash', async () => {
  const store = copied();
  await rewrite(store, `${FEBRUARY}/decision.json`, (decision) => (decision.costs.cost = 1));
  const { code, stdout, stderr } = await cascata(['verify', store.folder, '--json']);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).disagreement).toMatchObject({ file: `${FEBRUARY}/decision.json`, month: '2030-02' });
  expect(stderr).toContain(`${FEBRUARY}/decision.json`);
}, 60_000);

test.each([
  ['carried', 'the month before', (decision) => (decision.carried[0] += 1)],
  ['previous', 'the month before', (decision) => (decision.previous = null)],
  ['inflowM3s', 'the inflow history', (decision) => (decision.inflowM3s[0] += 1)],
  ['guideWeight', 'its plan', (decision) => (decision.guideWeight = 3)],
  ['costs', 'its stored operation', (decision) => (decision.costs.cost = 1)],
  ['carriedOut', 'a new solve of its dispatch', (decision) => (decision.carriedOut[0] += 1)],
])(
  'a decision with other "%s" disagrees with %s, though the manifest was rewritten too',
  async (key, source, change) => {
    const store = copied();
    await rewrite(store, `${FEBRUARY}/decision.json`, change);
    expect(await withNewManifest(store)).toMatchObject({
      month: '2030-02',
      message: expect.stringContaining(`${source} on "${key}"`),
    });
  },
);

test('a price that was changed, with every hash that covers it, is found by solving again', async () => {
  const store = copied();
  await rewrite(store, `${LAST}/decision.json`, async (decision) => {
    const [operation] = await store.readRows(decision.operation);
    operation.cmoPerMwh[0] += 1;
    decision.operation = await store.writeRows(decision.operation.path, [operation]);
  });
  expect(await withNewManifest(store)).toMatchObject({
    month: '2030-04',
    message: expect.stringContaining('"cmoPerMwh"'),
  });
});

test('turbined water that generates nothing is found from the stored numbers', async () => {
  const store = copied();
  await rewrite(store, `${LAST}/decision.json`, async (decision) => {
    const [operation] = await store.readRows(decision.operation);
    operation.turbinedM3s[0] += 1;
    operation.turbinedM3s[1] -= 1 / 3;
    operation.spilledM3s[4] += 1;
    operation.turbinedM3s[5] -= 1 / 3;
    decision.operation = await store.writeRows(decision.operation.path, [operation]);
  });
  expect(await withNewManifest(store)).toMatchObject({
    month: '2030-04',
    message: expect.stringMatching(/impossible operation: the generation \(MW\) of Lake in block 1/),
  });
});

test('a simulation that is stored by plant is held to the physical identities', async () => {
  const folder = path();
  await train(valley(), folder, TRAINING, inline);
  const simulation = await simulate(folder, { scenarios: 3 }, inline);
  expect(await verify(folder)).toMatchObject({ ok: true, simulatedMonths: 3 * 6 });

  const store = new Store(folder);
  const file = simulationFiles(simulation.folder).batch(0);
  const rows = await store.readRows(file);
  rows[1].finalHm3[0] += 1;
  await store.writeRows(file, rows);
  expect(await withNewManifest(store)).toMatchObject({
    file,
    month: '2030-02',
    message: expect.stringContaining('in series 1: the water imbalance (hm³) of Lake'),
  });
});

test.each([
  ['case.json', (study) => (study.system.name = 'Other')],
  ['models/plants.json', (model) => (model.system.name = 'Other')],
  ['result.json', (result) => (result.results[1].totalCost /= 2)],
])('%s is named when it was rewritten with all its hashes', async (file, change) => {
  const store = copied();
  await rewrite(store, file, change);
  expect(await withNewManifest(store)).toMatchObject({ file });
});

test('a month taken out of the chain, and out of the manifest, is missed', async () => {
  const store = copied();
  await store.remove(FEBRUARY);
  expect(await withNewManifest(store)).toMatchObject({ month: '2030-02' });
});

test('a run that was stopped midway verifies as far as it got', async () => {
  const [folder, stop] = [path(), new AbortController()];
  let dispatches = 0;
  const run = (...task) => {
    if (task[1] === 'dispatch' && ++dispatches === 3) stop.abort();
    return inline.solvers.run(...task);
  };
  await expect(roll(valley(), folder, ROLL, { ...inline, solvers: { run }, signal: stop.signal })).rejects.toThrow(
    'interrupted',
  );
  expect(await verify(folder)).toMatchObject({
    ok: true,
    dispatches: 3,
    notices: [expect.stringContaining('not finished')],
  });
});

test.each(['plants', 'ree'])(
  'training a month again with %s gives the same policy, and changes nothing',
  async (model) => {
    const before = snapshot(run);
    const { ok, retrained } = await verify(run, { ...inline, retrain: '2030-03', model });
    const plan = await new Store(run).readJson(`series/2003/${model}/2030-03/plan.json`);
    expect([ok, retrained]).toMatchObject([
      true,
      { from: '2030-01', month: '2030-03', policyHash: plan.training.policy.sha256 },
    ]);
    expect(snapshot(run)).toEqual(before);
  },
  60_000,
);

test('retraining starts from the nearest kept policy, and finds a policy that training does not give', async () => {
  const folder = path();
  await roll(valley(), folder, { ...ROLL, months: 2, keep: 'all' }, inline);
  expect((await verify(folder, { ...inline, retrain: '2030-02' })).retrained).toMatchObject({ from: '2030-02' });

  const store = new Store(folder);
  await store.remove('result.json');
  await rewrite(store, `${FEBRUARY}/decision.json`, async ({ inputs }) => {
    inputs.plan = await rewrite(store, inputs.plan.path, (plan) => (plan.training.lowerBound *= 1.01));
  });
  expect(await withNewManifest(store)).toBeUndefined();
  expect(await withNewManifest(store, { ...inline, retrain: '2030-02' })).toMatchObject({
    file: `${FEBRUARY}/plan.json`,
  });
}, 60_000);

test.each([
  [
    'a training with a simulation',
    (folder) => train(valley(), folder, TRAINING, inline).then(() => simulate(folder, { scenarios: 3 }, inline)),
    (result) => (result.training.lowerBound += 1),
  ],
  [
    'a quality study',
    (folder) => quality(valley(), folder, { ...TRAINING, trees: 2, scenarios: 3, checkpoints: [1, 2] }, inline),
    (result) => (result.rows[1].trees[1].meanCost += 1),
  ],
  [
    'an inflow study',
    (folder) => inflows(valley(), folder, { scenarios: 10 }, inline),
    (result) => (result.summary.system.meanError = 0),
  ],
])(
  '%s verifies until its result is rewritten',
  async (_, make, change) => {
    const folder = path();
    await make(folder);
    expect(await verify(folder)).toMatchObject({ ok: true, notices: [] });
    await rewrite(new Store(folder), 'result.json', change);
    expect(await withNewManifest(new Store(folder))).toMatchObject({ file: 'result.json' });
    rmSync(join(folder, 'inputs'), { recursive: true });
    expect((await verify(folder)).disagreement.file).toMatch(/^inputs\//);
  },
  60_000,
);
