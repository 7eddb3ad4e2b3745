/** Trains a problem that a measure has stated itself, in the folder of a finished run. */
import { createActivities } from '../activities/activities.js';
import type { Training } from '../activities/training/memory.js';
import { trainingFiles } from '../data/run/layout.js';
import type { ProblemRecord, TrainingOutcome } from '../data/run/records.js';
import type { Store } from '../data/store/store.js';
import { VERSION } from '../data/version.js';
import { SolverPool } from '../workers/threads/pool.js';
import { directFlow } from '../workflows/direct.js';
import { trainPolicy } from '../workflows/train.js';

export async function stated(store: Store, folder: string, problem: ProblemRecord): Promise<Training> {
  return { folder, problem: await store.writeJson(trainingFiles(folder).problem, problem) };
}

/** `use` is given a function that takes the training to a number of iterations. */
export async function withTrainer<T>(
  store: Store,
  threads: number,
  use: (train: (training: Training, iterations: number) => Promise<TrainingOutcome>) => Promise<T>,
): Promise<T> {
  const solvers = new SolverPool({ threads });
  const signal = () => new AbortController().signal;
  const activities = createActivities({
    openStore: () => Promise.resolve(store),
    solvers,
    signal,
    alone: true,
    sideBySide: 1,
  });
  const flow = directFlow(activities, { folder: store.folder, version: VERSION });
  return use(async (training, iterations) =>
    store.readJson(await trainPolicy(flow, { training, goal: { rule: { iterations } }, shares: 1 })),
  ).finally(() => solvers.close());
}
