/** A solver thread that fails as its task says, `times` times over all threads, and then answers. */
import assert from 'node:assert';
import { parentPort, workerData } from 'node:worker_threads';
import { expose } from 'comlink';
import adapter from 'comlink/dist/umd/node-adapter.js';

const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

function signOfLife(solving) {
  Atomics.add(workerData.solverPulse, 0, 1);
  Atomics.store(workerData.solverPulse, 1, Number(solving));
}

const FAULTS = {
  exit: () => process.exit(1),
  throw: () => new Promise(() => process.nextTick(() => assert.fail())),
  trap: () => Promise.reject(new globalThis.WebAssembly.RuntimeError('memory access out of bounds')),
  'a solve that hangs'() {
    signOfLife(true);
    block(Infinity);
  },
  'other work that hangs': () => block(Infinity),
  'many solves'() {
    for (let solve = 0; solve < 150; solve++) {
      signOfLife(true);
      block(10);
    }
  },
};

async function run(_folder, _name, { fault, times, attempts }) {
  if (Atomics.add(attempts, 0, 1) < times) await FAULTS[fault]();
  return 'solved';
}

expose(run, adapter(parentPort));
