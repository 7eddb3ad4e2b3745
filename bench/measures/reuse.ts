/** A roll's second month from reused cuts, against the same problem from none, to the same bound. */
import { readDefinition } from '../../data/run/definition.js';
import { monthFiles } from '../../data/run/layout.js';
import type { MonthPlan, ProblemRecord } from '../../data/run/records.js';
import { trainingSeconds } from '../../data/run/trainings.js';
import { Store } from '../../data/store/store.js';
import { cascata, flags, type Measure } from '../bench.js';
import { stated, withTrainer } from '../training.js';

const LANE = { series: 1951, model: 'plants' } as const;
const GIVE_UP_AT_TIMES = 20;

export const reuse: Measure = async ({ deck2018, scratch, size }) => {
  const out = scratch();
  const settings = { stages: size('stages', 60), iterations: size('iterations', 20), guide: 40, threads: 2 };
  await cascata(
    'roll',
    deck2018,
    '--no-temporal',
    flags({ ...settings, series: LANE.series, months: 2, keep: 'all', out }),
  );
  const store = new Store(out);
  const files = monthFiles(LANE, (await readDefinition(store)).firstMonth + 1);
  const { training: warm } = await store.readJson<MonthPlan>(files.plan);
  const warmSeconds = await trainingSeconds(store, files.training, warm.iterations);
  const { model, tree, horizon, method } = await store.readJson<ProblemRecord>(warm.problem);
  const training = await stated(store, 'cold', { model, tree, horizon, method: { ...method, focusStages: undefined } });
  return withTrainer(store, settings.threads, async (train) => {
    for (let iterations = 1; ; iterations++) {
      const { lowerBound } = await train(training, iterations);
      const seconds = await trainingSeconds(store, training.folder, iterations);
      if (lowerBound < warm.lowerBound && seconds < GIVE_UP_AT_TIMES * warmSeconds) continue;
      return {
        'reused, s': warmSeconds,
        'cold, s': seconds,
        'cold bound over reused': lowerBound / warm.lowerBound,
        'times less': seconds / warmSeconds,
      };
    }
  });
};
