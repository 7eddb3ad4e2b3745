import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { inflows, InputError, quality, resume, roll, RunStopped, simulate, train } from '../../index.js';
import { begin } from '../../runs/prepare.js';
import { checkSize } from '../../runs/size.js';
import { CASE, TRAIN } from '../durability/small-runs.js';
import { cascata, inline, scratch } from '../runs.js';

const place = scratch();
const HUGE = { paths: 20_000, openings: 10_000, stages: 1200 };
const one = { ...inline, threads: 1 };

beforeEach(() => void vi.stubEnv('CASCATA_MEMORY_GB', '16'));
afterEach(() => vi.unstubAllEnvs());

async function sizeOf(command, settings, where = {}) {
  const { run, work } = await begin(command, CASE, settings);
  return checkSize(run, work, { threads: 1, ...where });
}

test.each([
  ['train', train, HUGE, '16'],
  ['roll', roll, HUGE, '16'],
  ['quality', quality, HUGE, '16'],
  ['inflows', inflows, { scenarios: 1_000_000 }, '1'],
])('%s refuses what cannot fit in memory, and writes nothing', async (_, command, settings, memory) => {
  vi.stubEnv('CASCATA_MEMORY_GB', memory);
  const out = place();
  const error = await command(CASE, out, settings, one).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(
    new RegExp(`at least [\\d.]+ GB of memory, and this machine has ${memory} GB.*\nLower --`),
  );
  expect(existsSync(out)).toBe(false);
});

test("what fits in memory but not in Node's heap is refused with the way to raise it", async () => {
  vi.stubEnv('CASCATA_MEMORY_GB', '10000');
  await expect(sizeOf('train', HUGE)).rejects.toThrow('--max-old-space-size');
});

test('a service may have larger workers, so it gets a warning, unless the command is to do the work', async () => {
  const service = { temporal: true, address: 'temporal.invalid:7233' };
  expect((await sizeOf('train', HUGE, service)).warnings).toContainEqual(expect.stringContaining('only on workers'));
  await expect(sizeOf('train', HUGE, { ...service, workers: 0 })).rejects.toThrow('needs at least');
});

test('a very long run starts with a warning, which enough workers remove', async () => {
  const [out, settings] = [place(), { preset: 'thesis', stages: 60 } as const];
  await expect(roll(CASE, out, settings, { ...one, signal: AbortSignal.abort() })).rejects.toThrow(RunStopped);
  expect(readFileSync(join(out, 'log/cascata.log'), 'utf8')).toMatch(/will take about [\d.]+ days on 1 core/);
  const fleet = { temporal: true, address: 'temporal.invalid:7233', workers: 100 };
  expect((await sizeOf('roll', settings, fleet)).warnings).toEqual([]);
});

test.each([
  [{}, /about [\d.]+ seconds/, []],
  [{ iterations: 1_000_000 }, /about [\d.]+ days/, [/will take/, /may need/]],
  [{ iterations: 1_000_000, stall: 5 }, /at least [\d.]+ seconds/, []],
  [{ stopGap: 0.01, cvar: 'off' }, /at least [\d.]+ seconds/, []],
  [{ priceTolerance: '5%', policy: 'curves' }, /at least [\d.]+ seconds/, []],
  [{ timeLimit: '3d' }, /about 3 days/, []],
  [{ timeLimit: '1m', paths: 5000, openings: 1000, proxies: 'all' }, /hours/, [/--time-limit ends neither/]],
])('a training with %j is sized by what will stop it', async (settings, estimate, warnings) => {
  expect(await sizeOf('train', { stages: 24, annualTerm: false, ...settings })).toEqual({
    estimate: expect.stringMatching(estimate),
    warnings: warnings.map((warning) => expect.stringMatching(warning)),
  });
});

test('a roll of curves is sized by the few stages that most of its months fit again', async () => {
  const minutesOf = async (focusStages) => {
    const { estimate } = await sizeOf('roll', { policy: 'curves', paths: 5000, stages: 48, months: 12, focusStages });
    return Number(/about ([\d.]+) minutes/.exec(estimate)?.[1]);
  };
  expect(await minutesOf(4)).toBeLessThan((await minutesOf(0)) / 4);
});

test('a run is checked when it is taken further or simulated, but not when it only goes on', async () => {
  const out = place();
  const { policyHash } = await train(CASE, out, TRAIN, one);
  vi.stubEnv('CASCATA_MEMORY_GB', '0.1');
  await expect(resume(out, { iterations: 4 }, one)).rejects.toThrow('needs at least');
  await expect(simulate(out, { scenarios: 2 }, one)).rejects.toThrow('Lower --scenarios or --threads');
  expect(await resume(out, {}, one)).toMatchObject({ policyHash });

  const dry = await cascata(['simulate', out, '--scenarios', '1000000', '--threads', '1', '--dry-run'], {
    CASCATA_MEMORY_GB: '16',
  });
  expect(dry).toMatchObject({ code: 0, stderr: expect.stringMatching(/^It would take about \d+ minutes/) });
  expect(existsSync(join(out, 'simulations'))).toBe(false);
});

test('--dry-run refuses what the command would', async () => {
  const refused = await cascata([
    'train',
    CASE,
    ...'--paths 20000 --openings 10000 --stages 1200 --dry-run'.split(' '),
  ]);
  expect(refused).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(/at least \d+ GB.* days/) });
});
