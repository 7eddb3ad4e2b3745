import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';

export const LOOPBACK = '127.0.0.1';

export interface Ports {
  grpc: number;
  ui: number;
  http: number;
}

/** Free now; another program may still take one before the server does. */
export async function freePorts(): Promise<Ports> {
  const listeners = Array.from({ length: 3 }, () => createServer().listen(0, LOOPBACK));
  await Promise.all(listeners.map((listener) => once(listener, 'listening')));
  const [grpc, ui, http] = listeners.map((listener) => (listener.address() as AddressInfo).port);
  await Promise.all(listeners.map((listener) => once(listener.close(), 'close')));
  return { grpc, ui, http };
}
