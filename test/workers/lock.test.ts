import { cpSync, readdirSync, readFileSync, renameSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { InputError } from '../../model/input-error.js';
import { holderOf, holdRunFolder, isLockFile } from '../../workers/lock.js';
import { test } from './sandbox.js';

const HOLD = new URL('hold.js', import.meta.url);

/** Leaves in the folder a claim like this process's, but for `change`. */
async function plantClaim(folder, change) {
  const lock = await holdRunFolder(folder, 'cascata train');
  const file = join(folder, readdirSync(folder).find(isLockFile));
  const claim = JSON.parse(readFileSync(file, 'utf8'));
  await lock.release();
  writeFileSync(file, JSON.stringify({ ...claim, ...change(claim) }));
  return file;
}

test('a second command is told who holds the folder, and takes over once the holder is killed', async ({
  dir,
  run,
}) => {
  const holder = run(HOLD, dir);
  expect(await holder.firstLine).toBe('held');
  const refusal = await holdRunFolder(dir, 'cascata resume').catch((error) => error);
  expect(refusal).toBeInstanceOf(InputError);
  expect(refusal.message).toContain(`${dir} is in use by "cascata roll" (process ${holder.child.pid} on ${hostname()}`);

  await holder.kill('SIGKILL');
  const lock = await holdRunFolder(dir, 'cascata resume');
  expect(await holderOf(dir)).toMatchObject({ pid: process.pid, command: 'cascata resume' });
  await lock.release();
  expect(readdirSync(dir)).toEqual([]);
});

test("of many that race for a dead holder's folder, exactly one wins", async ({ dir }) => {
  for (let round = 0; round < 5; round++) {
    await plantClaim(dir, () => ({ processStart: 'an earlier process with this pid' }));
    const tries = await Promise.allSettled(Array.from({ length: 8 }, (_, n) => holdRunFolder(dir, `command ${n}`)));
    const won = tries.filter(({ status }) => status === 'fulfilled');
    expect(won).toHaveLength(1);
    expect(tries.filter(({ reason }) => reason instanceof InputError)).toHaveLength(7);
    await won[0].value.release();
  }
});

test('a folder is held under any of its names, and its copy is free', async ({ dir }) => {
  const lock = await holdRunFolder(join(dir, 'run'), 'cascata roll');
  symlinkSync(join(dir, 'run'), join(dir, 'link'));
  cpSync(join(dir, 'run'), join(dir, 'copy'), { recursive: true });
  expect(await holderOf(join(dir, 'link'))).toMatchObject({ command: 'cascata roll' });
  expect(await holderOf(join(dir, 'copy'))).toBeUndefined();
  await lock.release();
});

test("another host's claim stands until it has gone untouched for 15 s", async ({ dir }) => {
  const file = await plantClaim(dir, ({ holder }) => ({ holder: { ...holder, host: 'far' }, pidSpace: 'far' }));
  await expect(holdRunFolder(dir, 'cascata resume')).rejects.toThrow(/on far,.*free after 15 s/s);
  const then = new Date(Date.now() - 16_000);
  utimesSync(file, then, then);
  await (await holdRunFolder(dir, 'cascata resume')).release();
  expect(readdirSync(dir)).toEqual([]);
});

test('a claim cut short by a crash holds nothing', async ({ dir }) => {
  writeFileSync(await plantClaim(dir, () => ({})), '{"holder":');
  const lock = await holdRunFolder(dir, 'cascata resume');
  expect(await holderOf(dir)).toMatchObject({ command: 'cascata resume' });
  await lock.release();
});

test('a holder learns that its folder was moved', async ({ dir }) => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  try {
    const lock = await holdRunFolder(join(dir, 'run'), 'cascata roll');
    renameSync(join(dir, 'run'), join(dir, 'moved'));
    vi.advanceTimersToNextTimer();
    await vi.waitFor(() => expect(lock.lost.reason?.message).toMatch(/was moved/), 30_000);
    await lock.release();
  } finally {
    vi.useRealTimers();
  }
});

test('a file is refused as a run folder', async ({ dir }) => {
  writeFileSync(join(dir, 'notes'), '');
  await expect(holdRunFolder(join(dir, 'notes'), 'cascata roll')).rejects.toThrow(InputError);
  await expect(holdRunFolder(join(dir, 'notes', 'run'), 'cascata roll')).rejects.toThrow(/a file stands in its way/);
});
