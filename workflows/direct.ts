import type { Activities, RunAddress, Steps } from '../activities/activities.js';
import type { Flow } from './flow.js';
import { RECIPES } from './recipes.js';

/** The activities, each given `run` as its first argument. */
export function stepsOf(activities: Activities, run: RunAddress): Steps {
  return new Proxy({} as Steps, {
    get: (_, name: keyof Activities) => (input?: unknown) => activities[name](run, input),
  });
}

/** Recipes as plain function calls: no retries and no history. */
export function directFlow(activities: Activities, run: RunAddress): Flow {
  const flow: Flow = {
    steps: stepsOf(activities, run),
    child: (name, _, input) => RECIPES[name](flow, input as never) as Promise<never>,
    renew: () => Promise.resolve(),
  };
  return flow;
}
