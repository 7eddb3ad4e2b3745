import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test, vi } from 'vitest';
import { freePorts, LOOPBACK } from '../../../workers/server/launch.js';

vi.mock('node:crypto', async (original) => {
  const crypto = await original();
  return { ...crypto, randomInt: vi.fn(crypto.randomInt) };
});

test('the ports are three, and none that the system hands out by itself', async () => {
  const ports = Object.values(await freePorts());
  expect(new Set(ports).size).toBe(3);
  expect(Math.max(...ports)).toBeLessThan(32768);
});

test('a port that is in use is passed over', async () => {
  const holder = createServer().listen(0, LOOPBACK);
  await once(holder, 'listening');
  const taken = holder.address().port;
  randomInt.mockReturnValueOnce(taken);
  const ports = await freePorts().finally(() => holder.close());
  expect(randomInt).toHaveReturnedWith(taken);
  expect(Object.values(ports)).not.toContain(taken);
});
