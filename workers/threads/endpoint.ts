import type { MessagePort, Worker } from 'node:worker_threads';
import type { Endpoint } from 'comlink';
import adapter from 'comlink/dist/umd/node-adapter.js';

// The package's types call the adapter a default export, and its CommonJS build exports the function itself.
export const endpointOf = adapter as unknown as (port: MessagePort | Worker) => Endpoint;
