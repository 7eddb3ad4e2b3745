import { once } from 'node:events';
import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resume, roll, train } from '../../runs/commands.js';
import { cancel, pause, status } from '../../runs/status.js';
import { inline, scratch } from '../runs.js';
import { hashesOf } from './hashes.js';
import { CASE, ROLL, TRAIN } from './small-runs.js';
import { atTask, interruptedAt } from './stopping.js';

const place = scratch();

/** A roll that stands still before its second dispatch, until it is told to stop. */
async function standingRoll() {
  const run = place();
  let ending;
  await new Promise((standing) => {
    const options = atTask('dispatch', 2, (_, stop) => (standing(undefined), once(stop, 'abort')));
    ending = roll(CASE, run, ROLL, options).catch((error) => error.message);
  });
  return { run, ending };
}

test('a running roll shows its progress, turns a second command away, pauses and resumes', async () => {
  const { run, ending } = await standingRoll();
  const progress = { command: 'roll', unit: 'months', done: 1, total: 3, month: '2030-08', iteration: 1 };
  const running = await status(run);
  expect(running).toMatchObject({ ...progress, state: 'running', holder: { pid: process.pid } });
  await expect(resume(run, {}, inline)).rejects.toThrow(`in use by "cascata roll" (process ${process.pid} on`);

  expect(await pause(run)).toMatchObject({ ...progress, state: 'paused', lowerBound: running.lowerBound });
  expect(running.lowerBound).toBeGreaterThan(0);
  expect(await ending).toContain('is paused');

  await resume(run, {}, inline);
  expect(await cancel(run)).toMatchObject({ state: 'finished', done: 3, secondsLeft: 0 });
  await roll(CASE, place('undisturbed'), ROLL, inline);
  expect(hashesOf(run)).toEqual(hashesOf(place('undisturbed')));
});

test('a cancelled run is left alone by resume and pause, and taken up by its own command', async () => {
  const { run, ending } = await standingRoll();
  expect((await cancel(run)).state).toBe('cancelled');
  expect(await ending).toContain('is cancelled');
  expect((await pause(run)).state).toBe('cancelled');
  await expect(resume(run, {}, inline)).rejects.toThrow('was cancelled');
  await roll(CASE, run, ROLL, inline);
  expect((await status(run)).state).toBe('finished');
});

describe('while nothing runs, status', () => {
  test('gives the cause of a failure', async () => {
    const run = place();
    const failing = atTask('forward', 1, () => Promise.reject(new Error('No more memory')));
    await expect(train(CASE, run, TRAIN, failing)).rejects.toThrow('No more memory');
    expect(await status(run)).toMatchObject({ state: 'failed', error: 'No more memory', done: 0 });
  });

  test('expects the iterations left to take as long as the last ones', async () => {
    const run = place();
    await expect(train(CASE, run, { ...TRAIN, iterations: 10 }, interruptedAt('forward', 1))).rejects.toThrow();
    const notes = [1, 2, 3].map((iteration) => JSON.stringify({ iteration, seconds: 20 * iteration, lowerBound: 5 }));
    writeFileSync(join(run, 'training/progress.jsonl'), `${notes.join('\n')}\n{"iteration": 4, "sec`);
    expect(await status(run)).toMatchObject({ state: 'interrupted', done: 3, lowerBound: 5, secondsLeft: 7 * 20 });
  });

  test('expects the months left to take as long as the last ones, but for a weekend without power', async () => {
    const run = place();
    await expect(roll(CASE, run, { ...ROLL, months: 9 }, interruptedAt('sampleTree', 6))).rejects.toThrow();
    const decidedAt = { '07': 100, '08': 160, '09': 200_000, '10': 200_060, '11': 200_120 };
    for (const [month, at] of Object.entries(decidedAt)) {
      utimesSync(join(run, `series/2004/plants/2030-${month}/decision.json`), at, at);
    }
    expect(await status(run)).toMatchObject({ done: 5, month: '2030-12', secondsLeft: 4 * 60 });
  });

  test('refuses a folder that holds no run', async () => {
    await expect(status(place())).rejects.toThrow('is not a run folder');
  });
});
