/** A solver thread that fails as its task says, `times` times over all threads, and then answers. */
import assert from 'node:assert';
import { parentPort, workerData } from 'node:worker_threads';
import { expose } from 'comlink';
import adapter from 'comlink/dist/umd/node-adapter.js';

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

const FAULTS = {
  exit: () => process.exit(1),
  throw: () => new Promise(() => process.nextTick(() => assert.fail())),
  trap: () => Promise.reject(new globalThis.WebAssembly.RuntimeError('memory access out of bounds')),
  hang: () => block(Infinity),
  toil() {
    for (let solve = 0; solve < 150; solve++) {
      Atomics.add(workerData.pulse, 0, 1);
      block(10);
    }
  },
};

async function run(_folder, _name, { fault, times, attempts }) {
  if (Atomics.add(attempts, 0, 1) < times) await FAULTS[fault]();
  return 'solved';
}

expose(run, adapter(parentPort));
