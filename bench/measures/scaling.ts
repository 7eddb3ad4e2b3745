import { busyFraction, cascata, flags, type Measure } from '../bench.js';

/** Two threads against one, on Temporal, and the fraction of the run's time in which threads had no task. */
export const threads: Measure = async ({ deck2018, scratch, size }) => {
  const settings = flags({ stages: size('stages', 60), iterations: size('iterations', 10), guide: 40 });
  const [alone, paired] = [scratch(), scratch()];
  const one = await cascata('train', deck2018, settings, flags({ threads: 1, out: alone }));
  const two = await cascata('train', deck2018, settings, flags({ threads: 2, out: paired }));
  if (one.policyHash !== two.policyHash) throw new Error('One thread and two gave different policies.');
  return {
    'one thread, s': one.seconds,
    'two threads, s': two.seconds,
    'times faster': one.seconds / two.seconds,
    'outside the solver thread, % of one': 100 * (1 - busyFraction(alone)),
    'outside the solver threads, % of two': 100 * (1 - busyFraction(paired)),
  };
};

export const scenarios: Measure = async ({ deck2018, scratch, size }) => {
  const out = scratch();
  await cascata('train', deck2018, flags({ stages: size('stages', 60), iterations: 1, guide: 40, out }));
  const count = size('scenarios', 200);
  const simulate = (scenarios: number) => cascata('simulate', out, flags({ scenarios, detail: 'submarkets' }));
  const [few, many] = [await simulate(count), await simulate(10 * count)];
  return {
    'few, s': few.wallSeconds,
    'ten times as many, s': many.wallSeconds,
    'few, peak MB': few.peakMb,
    'ten times as many, peak MB': many.peakMb,
  };
};
