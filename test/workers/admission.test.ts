import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { VERSION } from '../../data/version.js';
import { admitUnder } from '../../workers/admission.js';
import { createLog } from '../../workers/logging.js';
import { test } from './sandbox.js';

function workerIn(dir) {
  for (const folder of ['root/run/series', 'root-2/run']) mkdirSync(join(dir, folder), { recursive: true });
  const admit = admitUnder(join(dir, 'root'), createLog({ stderrLevel: 'silent' }));
  return (folder, versions = {}) => admit({ folder, version: VERSION, ...versions });
}

test('a worker takes a run under its root, by either kind of path', async ({ dir }) => {
  const admit = workerIn(dir);
  for (const folder of ['run', join(dir, 'root/run')]) expect((await admit(folder)).folder).toBe(join(dir, 'root/run'));
});

test('a worker refuses a run outside its root, however it is reached', async ({ dir }) => {
  const admit = workerIn(dir);
  symlinkSync(join(dir, 'root-2/run'), join(dir, 'root/linked'));
  for (const folder of ['../root-2/run', join(dir, 'root-2/run'), 'linked', 'missing']) {
    await expect(admit(folder)).rejects.toThrow(`finds no run folder ${folder} under its root`);
  }
  symlinkSync(join(dir, 'root-2/run'), join(dir, 'root/run/series/2004'));
  await expect(admit('run')).rejects.toThrow('series/2004, a link that leads out of its root');
});

test('a worker takes work from another patch release, but not from another release or HiGHS', async ({ dir }) => {
  const admit = workerIn(dir);
  const [major, minor] = VERSION.split('.').map(Number);
  await expect(admit('run', { version: `${major}.${minor}.99` })).resolves.toBeDefined();
  await expect(admit('run', { version: `${major}.${minor + 1}.0` })).rejects.toThrow('Use one version on all');
  await expect(admit('run', { highs: '0.0.1' })).rejects.toThrow('refuses work from 0.0.1');
});
