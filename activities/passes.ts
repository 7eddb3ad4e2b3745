/** The steps of one iteration. Each reports the seconds that it took. */
import { trainingFiles } from '../data/run/layout.js';
import type { ProgressNote } from '../data/run/records.js';
import type { Context } from './context.js';
import { conclude } from './training/conclusion.js';
import { convergenceOf, reasonToStop, type Goal } from './training/goal.js';
import { Iteration, WHOLE, type Share } from './training/iteration.js';
import type { Training } from './training/memory.js';

interface PassInput {
  readonly training: Training;
  readonly iteration: number;
}

function stopwatch(): () => number {
  const start = performance.now();
  return () => (performance.now() - start) / 1000;
}

/** Does nothing if the iteration is stored already. What `work` finished before failing or being cancelled is kept. */
async function working(context: Context, { training, iteration }: PassInput, work: (on: Iteration) => Promise<void>) {
  const { store, reader, memory } = context;
  if (await store.find(trainingFiles(training.folder).iteration(iteration))) return;
  const open = await memory.iteration(store, training, iteration, async () => {
    const loaded = await reader.problem(store, training.problem);
    return new Iteration(
      store,
      training,
      loaded,
      await memory.after(store, training, loaded, iteration - 1),
      iteration,
    );
  });
  try {
    await work(open);
  } catch (error) {
    await open.save().catch(() => undefined);
    throw error;
  }
}

/** `stages` is how many the backward pass has to cover. */
export async function forwardPass(context: Context, input: PassInput & { share: Share }) {
  const seconds = stopwatch();
  let stages = 0;
  await working(context, input, async (iteration) => {
    await iteration.forward(context, input.share);
    if (!context.alone) await iteration.save();
    stages = iteration.depth;
  });
  return { seconds: seconds(), stages };
}

/** One worker's share of the trial states of one stage. */
export async function backwardShare(context: Context, input: PassInput & { stage: number; share: Share }) {
  const seconds = stopwatch();
  await working(context, input, async (iteration) => {
    await iteration.backward(context, input.stage, input.share);
    if (!context.alone) await iteration.save();
  });
  return { seconds: seconds() };
}

/** All that is left of the iteration, and the stopping test. `elapsed` is the training's time before this step. */
export async function backwardPass(context: Context, input: PassInput & { goal: Goal; elapsed: number }) {
  const { store, reader, memory } = context;
  const { training, goal, elapsed } = input;
  const files = trainingFiles(training.folder);
  const seconds = stopwatch();
  await working(context, input, async (iteration) => {
    const { trained, rows } = await conclude(context, iteration, await iteration.backward(context, 1, WHOLE));
    const note: ProgressNote = { ...convergenceOf(trained.history[input.iteration - 1]), seconds: elapsed + seconds() };
    await store.note(files.progress, note);
    await store.writeRows(files.iteration(input.iteration), rows);
    memory.remember(store, training, trained);
  });
  await store.remove(files.parts(input.iteration));
  const { history } = await memory.after(
    store,
    training,
    await reader.problem(store, training.problem),
    input.iteration,
  );
  return { seconds: seconds(), reason: reasonToStop(goal, history, elapsed + seconds()) ?? null };
}
