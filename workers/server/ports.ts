import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

export interface Ports {
  grpc: number;
  ui: number;
  http: number;
}

/**
 * Systems hand out the ports from 32768 up to any program that connects or asks for one. There, a server's port could be
 * taken before it starts, or while it is down.
 */
const [LOWEST_PORT, FIRST_HANDED_OUT] = [20_000, 32_768];

/** Free now; another program may still ask for one by its number before the server does. */
export async function freePorts(): Promise<Ports> {
  const found = new Set<number>();
  while (found.size < 3) {
    const port = randomInt(LOWEST_PORT, FIRST_HANDED_OUT);
    if (await isFree(port)) found.add(port);
  }
  const [grpc, ui, http] = found;
  return { grpc, ui, http };
}

async function isFree(port: number): Promise<boolean> {
  const listener = createServer().listen(port, LOOPBACK);
  try {
    await once(listener, 'listening');
  } catch (error) {
    // Windows refuses the ports that it keeps for itself.
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' || (code === 'EACCES' && process.platform === 'win32')) return false;
    throw error;
  }
  await once(listener.close(), 'close');
  return true;
}
