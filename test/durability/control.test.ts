import { cpSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { runsText } from '../../cli/text/status.js';
import { InputError } from '../../model/input-error.js';
import { resume, roll, train } from '../../runs/commands.js';
import { cancel, listRuns, pause, status } from '../../runs/status.js';
import { ThreadsLost } from '../../workers/failures.js';
import { inline, scratch } from '../runs.js';
import { hashesOf } from './hashes.js';
import { until } from './processes.js';
import { CASE, ROLL, TRAIN } from './small-runs.js';
import { atTask, interruptedAt, standingAt } from './stopping.js';

const place = scratch();

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

/** A roll that stands still before its second dispatch, until it is told to stop. */
async function standingRoll(run = place()) {
  const { ending } = await standingAt('dispatch', 2, (options) => roll(CASE, run, ROLL, options));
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

test('a folder of runs gets a line for each, which says if its command has fallen silent', async () => {
  const folder = place();
  const { run, ending } = await standingRoll(join(folder, 'dry/1951'));
  cpSync(run, join(folder, 'copy'), { recursive: true });
  mkdirSync(join(folder, 'broken'));
  for (const file of ['broken/run.json', 'notes.txt']) writeFileSync(join(folder, file), '');
  expect((await listRuns(folder)).runs).toMatchObject([
    { run: 'broken', state: 'unreadable' },
    { run: 'copy', state: 'interrupted', stalled: false },
    { run: 'dry/1951', state: 'running', stalled: false, done: 1, total: 3 },
  ]);
  expect(await listRuns(run)).toEqual({ runs: [] });

  vi.setSystemTime(Date.now() + 150_000);
  const line = /dry\/1951 +roll +stalled +1 of 3 months, 2030-08, iteration 1 .* no sign of life for 2 min/;
  expect(runsText(await listRuns(folder))).toMatch(line);
  vi.useRealTimers();
  await Promise.all([pause(run), ending]);
});

test('a command that has died three times in one step, short of memory, is refused once, with the step', async () => {
  const run = place();
  const file = join(run, 'control.json');
  const control = () => JSON.parse(readFileSync(file, 'utf8'));
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  vi.spyOn(process.memoryUsage, 'rss').mockReturnValue(2 ** 50);
  for (let death = 0; death < 3; death++) {
    let left;
    const dying = atTask('sampleTree', 1, async (interrupt) => {
      vi.advanceTimersByTime(10_000);
      await until(() => (left = control()).pulse.step);
      interrupt();
    });
    await expect(train(CASE, run, TRAIN, dying)).rejects.toThrow('interrupted');
    writeFileSync(file, JSON.stringify(left));
  }
  expect((await status(run)).error).toMatch(/died in the step sampleTree, holding \d+ MB/);
  const refusal = await resume(run, {}, inline).catch((error) => error);
  expect(refusal).toBeInstanceOf(InputError);
  expect(refusal.message).toMatch(/sampleTree.*3 in a row have died there, short of memory/);
  expect(await resume(run, {}, inline)).toMatchObject({ iterations: TRAIN.iterations });
});

test.for([
  ['asleep is not', 0, TRAIN.iterations],
  ['of computing is', 3600e6, 1],
])('an hour %s charged to the time limit', async ([, cpuMicroseconds, iterations]) => {
  const [now, cpuUsage] = [performance.now.bind(performance), process.cpuUsage.bind(process)];
  const anHourPasses = atTask('forward', 1, () => {
    vi.spyOn(performance, 'now').mockImplementation(() => now() + 3600e3);
    vi.spyOn(process, 'cpuUsage').mockImplementation(() => ({
      ...cpuUsage(),
      user: cpuUsage().user + cpuMicroseconds,
    }));
  });
  expect(await train(CASE, place(), { ...TRAIN, timeLimit: 600 }, anHourPasses)).toMatchObject({ iterations });
});

describe('while nothing runs, status', () => {
  test('gives the cause of a failure', async () => {
    const run = place();
    const failing = atTask('forward', 1, () => Promise.reject(new Error('No more memory')));
    await expect(train(CASE, run, TRAIN, failing)).rejects.toThrow('No more memory');
    expect(await status(run)).toMatchObject({ state: 'failed', error: 'No more memory', done: 0 });
  });

  test('names the step that ended its threads', async () => {
    const [run, failing] = [
      place(),
      atTask('forward', 1, () => Promise.reject(new ThreadsLost('3 threads were lost'))),
    ];
    await expect(train(CASE, run, TRAIN, failing)).rejects.toThrow();
    expect((await status(run)).error).toBe('In the step forwardPass (training, iteration 1), 3 threads were lost');
  });

  test('expects the iterations left to take as long as the last ones', async () => {
    const run = place();
    await expect(train(CASE, run, { ...TRAIN, iterations: 10 }, interruptedAt('forward', 1))).rejects.toThrow();
    const counts = { mustRunCost: 0, lpSolves: 9, retries: 0, cuts: 1, activeCuts: 1 };
    const notes = [1, 2, 3].map((iteration) =>
      JSON.stringify({ iteration, seconds: 20 * iteration, lowerBound: 5, ...counts }),
    );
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
