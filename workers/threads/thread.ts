/** The entry point of a solver thread, and what its pool shares with it. */
import { parentPort, workerData, type MessagePort, type Worker } from 'node:worker_threads';
import { expose, type Endpoint } from 'comlink';
import adapter from 'comlink/dist/umd/node-adapter.js';
import type { RunTask } from '../../activities/tasks.js';

// The package's types call the adapter a default export, and its CommonJS build exports the function itself.
export const endpointOf = adapter as unknown as (port: MessagePort | Worker) => Endpoint;

/** Positions in a thread's pulse: its count of signs of life, and 1 while it is inside the solve of a month's LP. */
export const [SIGNS, SOLVING] = [0, 1];

const pulse = (workerData as { solverPulse?: Int32Array } | null)?.solverPulse;
if (parentPort && pulse) {
  const signOfLife = (solving: boolean) => {
    Atomics.add(pulse, SIGNS, 1);
    Atomics.store(pulse, SOLVING, Number(solving));
  };
  const runner = import('../../activities/tasks.js').then(({ taskRunner }) => taskRunner(signOfLife));
  expose(async (...task: Parameters<RunTask>) => (await runner)(...task), endpointOf(parentPort));
}
