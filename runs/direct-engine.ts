import { createActivities, type Activities } from '../activities/activities.js';
import { VERSION } from '../data/version.js';
import { directFlow } from '../workflows/direct.js';
import { RECIPES } from '../workflows/recipes.js';
import type { Engine } from './engine.js';
import { jobOf, spreadOverThreads } from './job.js';

/** Calls the steps in this process. When one fails, the others stop and store what they have before it returns. */
export const directEngine: Engine = {
  name: 'direct',
  async run({ store, run, simulation, threads, solvers, signal }) {
    const spread = spreadOverThreads(run.settings, threads);
    const ended = new AbortController();
    const stop = AbortSignal.any([signal, ended.signal]);
    const underWay = new Set<Promise<unknown>>();
    const steps = createActivities({
      openStore: () => Promise.resolve(store),
      solvers: solvers(),
      signal: () => stop,
      alone: true,
      sideBySide: spread.sideBySide,
    });
    const tracked = Object.entries(steps).map(([name, step]): [string, typeof step] => [
      name,
      (address, input) => {
        const running = step(address, input);
        underWay.add(running);
        return running.finally(() => underWay.delete(running));
      },
    ]);
    const flow = directFlow(Object.fromEntries(tracked) as Activities, { folder: store.folder, version: VERSION });
    const { recipe, input } = jobOf(run, simulation, spread);
    try {
      return await RECIPES[recipe](flow, input as never);
    } finally {
      ended.abort();
      await Promise.allSettled(underWay);
    }
  },
};
