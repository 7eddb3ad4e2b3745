import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterEach, expect, vi } from 'vitest';
import { createLog, keepSecret } from '../../workers/logging.js';
import { test } from './sandbox.js';

const linesOf = (file) => readFileSync(file, 'utf8').trimEnd().split('\n');

afterEach(() => vi.unstubAllEnvs());

test('a secret is blanked in messages, fields and errors, and the entry stays JSON', ({ dir }) => {
  vi.stubEnv('TEMPORAL_API_KEY', 'sesame-"open"');
  keepSecret('marmot');
  keepSecret('marmot-walrus');
  const log = createLog({ file: join(dir, 'log'), stderrLevel: 'silent' });
  log.error({ err: new Error('refused sesame-"open"'), a: { b: { c: { d: 'marmot-walrus' } } } }, 'with marmot');
  log.info({ options: { apiKey: 'never-declared', tls: { clientCertPair: { key: Buffer.from('never') } } } });
  const [first, second] = linesOf(join(dir, 'log')).map((line) => JSON.parse(line));
  expect(JSON.stringify(first)).not.toMatch(/sesame|marmot|walrus/);
  expect(first).toMatchObject({ msg: 'with [redacted]', err: { message: 'refused [redacted]' } });
  expect(second.options).toEqual({ apiKey: '[redacted]', tls: '[redacted]' });
});

test('a log with no room left does not fail, and owns up to its losses once there is room', ({ dir }) => {
  const script = fileURLToPath(new URL('overflow-log.js', import.meta.url));
  const command = [process.execPath, script, join(dir, 'log')];
  const sizeWhenFull = Number(execFileSync('sh', ['-c', 'ulimit -f 1024 && exec "$@"', 'sh', ...command]));
  expect(sizeWhenFull).toBeLessThan(2_000_000);
  const [cutShort, ...whole] = linesOf(join(dir, 'log'));
  expect(cutShort).toHaveLength(50);
  expect(whole.map((line) => JSON.parse(line).msg)).toEqual(['Log entries that could not be written: 2', 'room again']);
});

test('a log does not bring back a run folder that was removed', ({ dir }) => {
  const log = createLog({ file: join(dir, 'run', 'log'), stderrLevel: 'silent' });
  log.info('first');
  rmSync(join(dir, 'run'), { recursive: true });
  log.info('second');
  expect(existsSync(join(dir, 'run'))).toBe(false);
});
