import { loadCase } from '../../data/load.js';
import type { RunDefinition } from '../../data/run/definition.js';
import { AGGREGATION, CASE, INFLOW_COMPARISON, INPUTS } from '../../data/run/layout.js';
import type { ModelRecord } from '../../data/run/records.js';
import { applySettings } from '../../data/settings/apply.js';
import type { Ref } from '../../data/store/store.js';
import { fitInflowModel } from '../../model/inflows/fit.js';
import { initialLags } from '../../model/inflows/model.js';
import type { InflowOptions } from '../../model/inflows/options.js';
import { sampleOpenings, type OpeningsRequest } from '../../model/inflows/tree.js';
import { compareWithHistory } from '../../model/inflows/validation.js';
import { InputError } from '../../model/input-error.js';
import type { Case } from '../../model/system/case.js';
import { aggregate, type Aggregation } from '../../model/system/ree/aggregate.js';
import type { Thread } from './tasks.js';

export async function loadInputs({ store }: Thread, { entry, inputs, settings, source }: RunDefinition): Promise<Ref> {
  for (const [path, sha256] of Object.entries(inputs)) {
    if ((await store.find(path))?.ref.sha256 === sha256) continue;
    throw new InputError(
      `${store.locate(path)} is missing or damaged. Put the original back in ${source}, and resume.`,
    );
  }
  const { study } = loadCase(store.locate(`${INPUTS}/${entry}`));
  return store.writeJson(CASE, applySettings(study, settings));
}

export async function aggregateCase({ store, reader }: Thread, input: { study: Ref; by: Aggregation['by'] }) {
  return store.writeJson(AGGREGATION, aggregate(await reader.json<Case>(store, input.study), input.by));
}

/** `study` is a case or an aggregation. `leastOrder` keeps lags in the state that the fit itself has no use for. */
export async function fitModel(
  { store, reader }: Thread,
  {
    path,
    options,
    leastOrder = 0,
    ...input
  }: { study: Ref; options: InflowOptions; leastOrder?: number; path: string },
): Promise<Ref> {
  const stored = await reader.json<Case | Aggregation>(store, input.study);
  const study = 'study' in stored ? stored.study : stored;
  const fitted = fitInflowModel(study, options);
  const inflowModel = { ...fitted, order: Math.max(fitted.order, leastOrder) };
  const record: ModelRecord = { system: study.system, inflowModel, firstLags: [...initialLags(inflowModel, study)] };
  return store.writeJson(path, record);
}

export async function compareInflows(
  { store, reader }: Thread,
  input: { study: Ref; model: Ref; series: number; seed: number },
): Promise<Ref> {
  const { inflowModel } = await reader.json<ModelRecord>(store, input.model);
  const study = await reader.json<Case>(store, input.study);
  return store.writeJson(INFLOW_COMPARISON, compareWithHistory(study, inflowModel, input));
}

export async function sampleTree(
  { store, reader }: Thread,
  input: { model: Ref; firstT: number; stages: number; openings: OpeningsRequest; path: string },
): Promise<Ref> {
  const { system, inflowModel } = await reader.json<ModelRecord>(store, input.model);
  const tree = Array.from({ length: input.stages }, (_, stage) =>
    sampleOpenings(inflowModel, system.firstMonth + input.firstT + stage, input.openings),
  );
  return store.writeRows(input.path, tree);
}
