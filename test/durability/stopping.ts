import { once } from 'node:events';
import { inline } from '../runs.js';

/** A training's tasks go by the names of their units. */
export const nameOf = (task, input) => (task === 'trainingUnit' ? input.unit : task);

/** Options under which `act` is awaited before the `count`th task of that name, with a way to interrupt the run. */
export function atTask(name: string, count: number, act: (interrupt: () => void, stop: AbortSignal) => unknown) {
  const interruption = new AbortController();
  let seen = 0;
  async function run(folder, task, input, stop) {
    if (nameOf(task, input) === name && ++seen === count) await act(() => interruption.abort(), stop);
    stop.throwIfAborted();
    return inline.solvers.run(folder, task, input);
  }
  return { ...inline, solvers: { run }, signal: interruption.signal };
}

export const interruptedAt = (name: string, count: number) => atTask(name, count, (interrupt) => interrupt());

/** Begins a run, which stands still before that task until it is told to stop. `ending` then gives its error's message. */
export async function standingAt(name: string, count: number, begin: (options) => Promise<unknown>) {
  let ending;
  await new Promise((standing) => {
    const options = atTask(name, count, (_, stop) => (standing(undefined), once(stop, 'abort')));
    ending = begin(options).catch((error) => error.message);
  });
  return { ending };
}

/** Options that list the tasks that a run computes. */
export function counting() {
  const tasks: string[] = [];
  const run = (folder, task, input) => (tasks.push(nameOf(task, input)), inline.solvers.run(folder, task, input));
  return { ...inline, solvers: { run }, tasks };
}
