/** The entry point of a solver thread. */
import { parentPort, workerData } from 'node:worker_threads';
import { expose } from 'comlink';
import { taskRunner, type RunTask } from '../../activities/tasks.js';
import { endpointOf } from './endpoint.js';

const { pulse } = workerData as { pulse: Int32Array };
const runner = taskRunner(() => Atomics.add(pulse, 0, 1));
const run = async (...task: Parameters<RunTask>) => (await runner)(...task);

if (parentPort) expose(run, endpointOf(parentPort));
