import { readScenarios } from '../data/case/inflows.js';
import type { RunDefinition } from '../data/run/definition.js';
import { SIMULATIONS } from '../data/run/layout.js';
import type { SimulationRequest } from '../data/run/records.js';
import { flagOf } from '../data/settings/continuation.js';
import type { SimulationSettings } from '../data/settings/schema.js';
import { readInput, sha256 } from '../data/store/files.js';
import type { Store } from '../data/store/store.js';
import { usableYears } from '../model/inflows/history.js';
import { InputError } from '../model/input-error.js';
import { notBelowZero } from '../model/system/features.js';
import { runCase } from './inputs.js';

/** Checks what `cascata simulate` was given. The function returned copies any series of the user's into the folder. */
export async function simulationRequest(
  folder: Store,
  run: RunDefinition,
  settings: SimulationSettings,
): Promise<(store: Store) => Promise<SimulationRequest>> {
  if (run.command !== 'train') {
    throw new InputError(`${folder.folder} holds a run of "cascata ${run.command}". Simulate one of "cascata train".`);
  }
  const { historical, scenarioFile, guide: guideWeight, detail } = settings;
  if (guideWeight && run.settings.policy) {
    throw new InputError(
      `--guide is for cuts, and the policy in ${folder.folder} is of ${run.settings.policy}. Leave it out.`,
    );
  }
  const sources = (['historical', 'scenarioFile', 'scenarios', 'inflowModel', 'seed'] as const).filter(
    (key) => settings[key] !== undefined && settings[key] !== false,
  );
  if ((historical || scenarioFile) && sources.length > 1) {
    throw new InputError(`${flagOf(sources[0])} and ${flagOf(sources[1])} ask for different series. Give one of them.`);
  }
  const stages = run.settings.stages + run.settings.postStudy;
  if (historical && usableYears(await runCase(folder, run), stages).length === 0) {
    throw new InputError(`The case has no ${stages} unbroken months of history. Simulate with --scenarios.`);
  }
  if (scenarioFile === undefined) {
    const { scenarios: count = run.settings.scenarios, seed = run.settings.seed, inflowModel: model } = settings;
    const scenarios = historical
      ? ({ kind: 'historical' } as const)
      : ({ kind: 'synthetic', count, seed, model } as const);
    return () => Promise.resolve({ scenarios, guideWeight, detail });
  }
  const { system } = await runCase(folder, run);
  const keepsNegative = run.settings.negativeInflows !== 'zero';
  const series = readScenarios(scenarioFile, await readInput(scenarioFile), system).map(({ name, plantM3s }) => ({
    name,
    plantM3s: plantM3s.slice(0, stages).map((flows) => (keepsNegative ? flows : notBelowZero(flows))),
  }));
  const path = `${SIMULATIONS}/series-${sha256(JSON.stringify(series)).slice(0, 8)}.json`;
  return async (store) => ({
    scenarios: { kind: 'given', file: await store.writeJson(path, series), count: series.length },
    guideWeight,
    detail,
  });
}
