/** Trains a problem that a measure has stated itself, in the folder of a finished run. */
import { trainingFiles } from '../data/run/layout.js';
import type { ProblemRecord, Training, TrainingOutcome } from '../data/run/records.js';
import type { Store } from '../data/store/store.js';
import { withSolvers } from '../runs/drive.js';
import { withDirectFlow } from '../runs/engine.js';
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
  return withSolvers({ threads }, (solvers) =>
    withDirectFlow(store, { solvers }, (flow) =>
      use(async (training, iterations) =>
        store.readJson(await trainPolicy(flow, { training, goal: { rule: { iterations } }, workers: 1 })),
      ),
    ),
  );
}
