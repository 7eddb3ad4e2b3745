/** The first and last steps of a training. */
import { trainingFiles } from '../data/run/layout.js';
import { damagedUnder } from '../data/run/manifest.js';
import { trainingNotes } from '../data/run/progress.js';
import type { TrainingOutcome } from '../data/run/records.js';
import type { Ref } from '../data/store/store.js';
import { isRiskAverse } from '../model/sddp/problem.js';
import type { StopReason } from '../model/sddp/stopping.js';
import type { Context } from './context.js';
import { convergenceOf, outcomeFile, reasonToStop, type Goal } from './training/goal.js';
import type { Training } from './training/memory.js';
import { policyRows } from './training/policy.js';

export type TrainingStatus =
  | { readonly outcome: Ref }
  | {
      readonly goal: Goal;
      readonly iterations: number;
      readonly elapsed: number;
      readonly reason: StopReason | null;
      readonly paths: number;
      readonly stages: number;
    };

/** How far the run folder says that a training has come. */
export async function openTraining(
  { store, reader, memory }: Context,
  { training, ...input }: { training: Training; goal: Goal },
): Promise<TrainingStatus> {
  const files = trainingFiles(training.folder);
  const finished = await store.find(outcomeFile(training.folder, input.goal.rule));
  const outcome = finished && (await store.readJson<TrainingOutcome>(finished.ref));
  const isWhole =
    outcome && (await store.find(outcome.policy.path)) && (await damagedUnder(store, files.iterations)).length === 0;
  if (finished && isWhole) return { outcome: finished.ref };

  const goal = { ...input.goal, recordedIterations: outcome?.iterations ?? input.goal.recordedIterations };
  const loaded = await reader.problem(store, training.problem);
  const times = new Map((await trainingNotes(store, training.folder)).map((note) => [note.iteration, note.seconds]));
  let [iterations, elapsed] = [0, 0];
  let reason: StopReason | undefined;
  memory.forget(store, training);
  while (!reason && (await store.find(files.iteration(iterations + 1)))) {
    const { history } = await memory.after(store, training, loaded, ++iterations);
    elapsed = times.get(iterations) ?? elapsed;
    reason = reasonToStop(goal, history, elapsed);
  }
  return {
    goal,
    iterations,
    elapsed,
    reason: reason ?? null,
    paths: loaded.method.paths,
    stages: loaded.horizon.stages,
  };
}

export async function storePolicy(
  { store, reader, memory }: Context,
  { training, goal, iterations, reason }: { training: Training; goal: Goal; iterations: number; reason: StopReason },
): Promise<Ref> {
  const loaded = await reader.problem(store, training.problem);
  const { stages, history } = await memory.after(store, training, loaded, iterations);
  const rows = policyRows(stages, loaded.horizon.firstT);
  memory.forget(store, training);
  const outcome: TrainingOutcome = {
    problem: training.problem,
    policy: await store.writeRows(trainingFiles(training.folder).policy(iterations), rows),
    iterations,
    reason,
    lowerBound: history[iterations - 1].lowerBound,
    riskAverse: isRiskAverse(loaded.problem),
    lpSolves: history.reduce((total, { lpSolves }) => total + lpSolves, 0),
    retries: history.reduce((total, { retries }) => total + retries, 0),
    convergence: history.map(convergenceOf),
  };
  return store.writeJson(outcomeFile(training.folder, goal.rule), outcome);
}
