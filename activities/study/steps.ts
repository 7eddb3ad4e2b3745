/** The steps that every command begins and ends with. */
import { CASE, INFLOW_COMPARISON, modelFile, RESULT } from '../../data/run/layout.js';
import type { GuideChoice, ModelRecord, Models, TrainingOutcome } from '../../data/run/records.js';
import type { RunResult } from '../../data/run/results.js';
import type { Ref } from '../../data/store/store.js';
import type { InflowComparison } from '../../model/inflows/validation.js';
import type { Context } from '../context.js';
import { PLANNERS } from '../roll/planners.js';

export function loadDeck({ store, run, compute }: Context): Promise<Ref> {
  return store.ensure(CASE, () => compute('loadInputs', run));
}

export async function fitInflows(context: Context, study: Ref): Promise<Models> {
  const { store, run, compute } = context;
  const { inflows: options, roll } = run.settings;
  let models = {
    study,
    plants: await store.ensure(modelFile('plants'), (path) => compute('fitModel', { study, options, path })),
  };
  for (const model of roll?.models ?? []) models = { ...models, ...(await PLANNERS[model].fit?.(context, study)) };
  return models;
}

/** The tables come first, so a run that has its result has them too. */
export async function recordResult({ store, compute }: Context, result: RunResult): Promise<Ref> {
  await compute('publishResults', result);
  return store.writeJson(RESULT, result);
}

export async function recordTraining(context: Context, { outcome, guide }: { outcome: Ref; guide: GuideChoice }) {
  return recordResult(context, {
    command: 'train',
    training: await context.store.readJson<TrainingOutcome>(outcome),
    guide,
  });
}

export async function compareInflows(context: Context, { study, plants }: Models): Promise<Ref> {
  const { store, run, reader, compute } = context;
  const { scenarios, seed } = run.settings;
  const file = await store.ensure(INFLOW_COMPARISON, () =>
    compute('compareInflows', { study, model: plants, series: scenarios, seed }),
  );
  const { series, summary } = await store.readJson<InflowComparison>(file);
  const { notes } = (await reader.json<ModelRecord>(store, plants)).inflowModel;
  return recordResult(context, { command: 'inflows', series, summary, notes });
}
