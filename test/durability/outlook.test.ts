import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { outlook, pause, resume, status } from '../../index.js';
import { randomStream } from '../../model/random.js';
import { inline, scratch } from '../runs.js';
import { describeWithTemporal } from '../temporal.js';
import { VICTIMS } from './cast.js';
import { endure } from './crashes.js';
import { hashesOf } from './hashes.js';
import { embeddedServers } from './processes.js';
import { asFlags, CASE } from './small-runs.js';
import { standingAt } from './stopping.js';

const place = scratch();
const SETTINGS = {
  ...{ policy: 'curves', stages: 6, postStudy: 0, paths: 32, iterations: 1, openings: 6 },
  ...{ months: 3, scenarios: 12, cases: place('cases.yaml') },
};
let expected;

beforeAll(async () => {
  writeFileSync(
    SETTINGS.cases,
    'low: { whatIf: { initialStoredPercent: 10 } }\nload: { whatIf: { loadFactor: [1.02, 1.05, 1.08] } }\n',
  );
  expected = hashesOf((await outlook(CASE, place(), SETTINGS, inline)).run);
});

test('an outlook that is paused between its cases resumes to the bytes of an undisturbed one', async () => {
  const run = place();
  const { ending } = await standingAt('storeFigures', 3, (options) => outlook(CASE, run, SETTINGS, options));
  const progress = { command: 'outlook', unit: 'cases', done: 2, total: 5 };
  expect(await status(run)).toMatchObject({ ...progress, state: 'running' });
  expect(await pause(run)).toMatchObject({ ...progress, state: 'paused' });
  expect(await ending).toContain('is paused');
  await resume(run, {}, inline);
  expect(hashesOf(run)).toEqual(expected);
});

describeWithTemporal('kill -9 of an outlook', (binary) => {
  test.each(['embedded', 'service'])('with the setup %s leaves the bytes of an undisturbed one', async (setup) => {
    const run = place();
    const blows = VICTIMS[setup].slice(0, 3).map((victims) => ({ victims }));
    const kills = await endure({
      binary,
      setup,
      command: ['outlook', CASE, ...asFlags(SETTINGS)],
      threads: 1,
      heartbeat: 0.5,
      run,
      blows,
      withinSeconds: 0.2,
      random: randomStream([1, 'outlook']),
    });
    expect(kills).toMatchObject(blows);
    expect(hashesOf(run)).toEqual(expected);
    expect(await embeddedServers(run)).toEqual([]);
  });
});
