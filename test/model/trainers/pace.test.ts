import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Store } from '../../../data/store/store.js';
import { resume, train, verify } from '../../../index.js';
import { unpackCurves } from '../../../model/future-cost/curves/curves.js';
import { withDirectFlow } from '../../../runs/engine.js';
import { trainPolicy } from '../../../workflows/train.js';
import { CASE, TRAIN } from '../../durability/small-runs.js';
import { interruptedAt } from '../../durability/stopping.js';
import { inline, scratch } from '../../runs.js';

const folder = scratch();
const CURVES = { ...TRAIN, policy: 'curves', guide: 0, stages: 4, iterations: 1, pilotPaths: 0 };
const SHORT_FIRST = { ...CURVES, firstPaths: 8, paths: 100 };

/** A training whose notes say that it took 1,000 s. */
async function slowlyBegun(settings) {
  const { run } = await train(CASE, folder(), settings, inline);
  const notes = join(run, 'training/progress.jsonl');
  const lines = readFileSync(notes, 'utf8').trim().split('\n');
  const last = { ...JSON.parse(lines.at(-1)), seconds: 1000 };
  writeFileSync(notes, `${lines.with(-1, JSON.stringify(last)).join('\n')}\n`);
  return run;
}

function loseTraining(run, policy) {
  for (const lost of ['iterations', policy, 'progress.jsonl']) rmSync(join(run, 'training', lost), { recursive: true });
}

async function statesBehind(store, { policy }) {
  return unpackCurves((await store.readRows(policy))[0].learned).evidence;
}

async function outcomeIn(run) {
  const store = new Store(run);
  const { training } = await store.readJson('result.json');
  const shortenedTo = training.convergence.at(-1).shortenedTo;
  return { iterations: training.iterations, shortenedTo, states: await statesBehind(store, training) };
}

describe.for([true, false])('under a time limit, with mergeBlocks %s', (mergeBlocks) => {
  test.for([
    ['is whole if it fits', 7000, { iterations: 2, shortenedTo: undefined, states: 8 + 100 }],
    [
      'leaves time over where it is far longer than all before',
      5000,
      { iterations: 2, shortenedTo: 58, states: 8 + 58 },
    ],
    ['has the paths that fit', 3000, { iterations: 2, shortenedTo: 38, states: 8 + 38 }],
    ['may have a few paths less than the first', 2100, { iterations: 2, shortenedTo: 7, states: 8 + 7 }],
    ['is left out if only half as many fit', 2010, { iterations: 1, shortenedTo: undefined, states: 8 }],
    ['is left out if far fewer fit than the first had', 1920, { iterations: 1, shortenedTo: undefined, states: 8 }],
  ])('the iteration after a short first %s', async ([, timeLimit, expected]) => {
    const run = await slowlyBegun({ ...SHORT_FIRST, mergeBlocks });
    await resume(run, { iterations: 2, timeLimit }, inline);
    expect(await outcomeIn(run)).toEqual(expected);
  });
});

// Two iterations are the work of 68 and 260 rough paths. A third of n paths is that of 60 + 2n.
describe('a third iteration', () => {
  const TWO = { ...SHORT_FIRST, iterations: 2 };

  test('has the paths that fit, and the same again when its files and times are lost', async () => {
    const run = await slowlyBegun(TWO);
    const { policyHash } = await resume(run, { iterations: 3, timeLimit: 1735 }, inline);
    expect(await outcomeIn(run)).toEqual({ iterations: 3, shortenedTo: 90, states: 8 + 100 + 90 });
    loseTraining(run, 'policy-0003.arrow');
    expect((await resume(run, {}, inline)).policyHash).toBe(policyHash);
  });

  test('is left out if far fewer fit than the second had', async () => {
    const run = await slowlyBegun(TWO);
    expect(await resume(run, { iterations: 3, timeLimit: 1250 }, inline)).toMatchObject({ iterations: 2 });
  });
});

test('a fine iteration is not begun on the time of a rough one of as many paths', async () => {
  const run = await slowlyBegun({ ...CURVES, paths: 60 });
  expect(await resume(run, { iterations: 2, timeLimit: 2400 }, inline)).toMatchObject({ iterations: 1 });
  expect(await resume(run, { iterations: 2, timeLimit: 2600 }, inline)).toMatchObject({ iterations: 2 });
});

describe('a shortened iteration gives the same policy', () => {
  const further = { iterations: 2, timeLimit: 3000 };
  const undisturbed = slowlyBegun(SHORT_FIRST).then((run) => resume(run, further, inline));

  test('after a stop', async () => {
    const run = await slowlyBegun(SHORT_FIRST);
    await expect(resume(run, further, interruptedAt('fit', 2))).rejects.toThrow(/interrupted/);
    expect((await resume(run, {}, inline)).policyHash).toBe((await undisturbed).policyHash);
  });

  test('when its files and times are lost', async () => {
    const run = await slowlyBegun(SHORT_FIRST);
    await resume(run, further, inline);
    loseTraining(run, 'policy-0002.arrow');
    expect((await resume(run, {}, inline)).policyHash).toBe((await undisturbed).policyHash);
    expect(await verify(run)).toMatchObject({ ok: true });
  });

  test('in slices for three workers', async () => {
    const store = new Store(await slowlyBegun(SHORT_FIRST));
    const training = { folder: 'training', problem: await store.refTo('training/problem.json') };
    const input = { training, goal: { rule: { iterations: 2, seconds: 3000 } }, workers: 3 };
    const outcome = await withDirectFlow(store, inline, (flow) => trainPolicy(flow, input));
    expect((await store.readJson(outcome)).policy.sha256).toBe((await undisturbed).policyHash);
  });
});

test('more time, given during a shortened iteration, leaves none of its fits in the policy', async () => {
  const run = await slowlyBegun(SHORT_FIRST);
  await expect(resume(run, { iterations: 2, timeLimit: 3000 }, interruptedAt('fit', 3))).rejects.toThrow(/interrupted/);
  const whole = await train(CASE, folder(), { ...SHORT_FIRST, iterations: 2 }, inline);
  expect((await resume(run, { iterations: 2, timeLimit: 7000 }, inline)).policyHash).toBe(whole.policyHash);
});

test('a training that goes straight on shortens its second iteration too', async () => {
  const store = new Store(await slowlyBegun(SHORT_FIRST));
  await store.remove('training/iterations');
  const training = { folder: 'training', problem: await store.refTo('training/problem.json') };
  const goal = { rule: { iterations: 2, seconds: 3.01e6 } };
  const progress = { goal, iterations: 0, elapsed: 1e6, reason: null, paths: 100, stages: 4 };
  const outcome = await withDirectFlow(store, inline, (flow) =>
    trainPolicy(flow, { training, goal, workers: 1, progress }),
  );
  expect(await statesBehind(store, await store.readJson(outcome))).toBe(8 + 38);
});
