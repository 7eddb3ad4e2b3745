/** The tables that `cascata export` gives for each kind of run. */
import { InputError } from '../../model/input-error.js';
import { lanesOf } from '../run/decisions.js';
import { rollOf, type RunDefinition } from '../run/definition.js';
import { monthFiles, qualityTraining, RESULT, TRAINING } from '../run/layout.js';
import type { Convergence, ModelRecord, MonthPlan, TrainingOutcome } from '../run/records.js';
import type { RunResult } from '../run/results.js';
import { trainingNotes } from '../run/trainings.js';
import type { ModelName } from '../settings/schema.js';
import type { Store } from '../store/store.js';
import { rolledMonths, trainedMonths } from './cuts.js';
import { decidedSeries, plantsModel, rolled, simulated } from './operated.js';
import { resultTables } from './results.js';
import { calendarTables, nameTables } from './sintese/names.js';
import { operationTables } from './sintese/operation.js';
import { convergenceTable, curveTables, cutTables, type Trained } from './sintese/policy.js';
import type { Tables } from './table.js';

export async function finishedResult(store: Store): Promise<RunResult> {
  const result = await store.findJson<RunResult>(RESULT);
  if (result) return result;
  throw new InputError(`The run in ${store.folder} has no results yet. "cascata resume" finishes it.`);
}

/** A name has a folder before it when a roll compares models. A roll need not be finished. */
export async function exportedTables(store: Store, run: RunDefinition, simulation?: string): Promise<Tables> {
  if (run.command === 'roll') return rollTables(store, run);
  const result = await finishedResult(store);
  const model = await plantsModel(store);
  if (result.command === 'train') return trainingTables(store, run, model, result.training, simulation);
  return {
    ...(await resultTables(store, run, result)),
    ...(result.command === 'quality' ? qualityConvergence(store, run) : nameTables(model)),
  };
}

/** Without `convergence`, the training's notes stand for it. */
async function trained(store: Store, folder: string, keys: number[], convergence?: readonly Convergence[]) {
  const notes = await trainingNotes(store, folder);
  const seconds = new Map(notes.map((note) => [note.iteration, note.seconds]));
  return { keys, convergence: convergence ?? notes, seconds } satisfies Trained;
}

async function trainingTables(
  store: Store,
  { settings }: RunDefinition,
  model: ModelRecord,
  outcome: TrainingOutcome,
  simulation?: string,
): Promise<Tables> {
  async function* trainings() {
    yield await trained(store, TRAINING, [], outcome.convergence);
  }
  async function* policies() {
    yield { keys: [], months: await trainedMonths(store, model, outcome) };
  }
  return {
    ...(simulation !== undefined && operationTables(await simulated(store, model.system, simulation))),
    CONVERGENCIA: convergenceTable([], trainings()),
    ...cutTables([], policies),
    ...(settings.policy === 'curves' && curveTables([], policies)),
    ...nameTables(model),
    ...calendarTables(model, settings.stages + settings.postStudy),
  };
}

function qualityConvergence(store: Store, { settings }: RunDefinition): Tables {
  async function* trainings() {
    for (const variant of settings.variants.keys()) {
      for (let tree = 0; tree < (settings.quality?.trees ?? 0); tree++) {
        yield await trained(store, qualityTraining(variant, tree), [variant + 1, tree + 1]);
      }
    }
  }
  return { CONVERGENCIA: convergenceTable(['variante', 'arvore'], trainings()) };
}

async function rollTables(store: Store, run: RunDefinition): Promise<Tables> {
  const { models } = rollOf(run);
  const plans = new Map<ModelName, MonthPlan>();
  for (const lane of lanesOf(run)) {
    const { plan, decision } = monthFiles(lane, run.firstMonth);
    if (!plans.has(lane.model) && (await store.find(decision))) plans.set(lane.model, await store.readJson(plan));
  }
  if (plans.size === 0) await finishedResult(store);
  const tables: Tables = {};
  for (const [name, plan] of plans) {
    for (const [key, table] of Object.entries(modelTables(store, run, name, await store.readJson(plan.model)))) {
      tables[models.length > 1 ? `${name}/${key}` : key] = table;
    }
  }
  return tables;
}

function modelTables(store: Store, run: RunDefinition, name: ModelName, model: ModelRecord): Tables {
  async function* trainings() {
    for await (const { scenario, months } of decidedSeries(store, run, name)) {
      for (const [t, { decision, plan }] of months.entries()) {
        const { training } = monthFiles(decision, run.firstMonth + t);
        yield await trained(store, training, [scenario + 1, t + 1], plan.training.convergence);
      }
    }
  }
  async function* policies() {
    for await (const { scenario, months } of decidedSeries(store, run, name)) {
      yield { keys: [scenario + 1], months: await rolledMonths(store, months) };
    }
  }
  return {
    ...operationTables(rolled(store, run, model.system, name)),
    CONVERGENCIA: convergenceTable(['cenario', 'estagio'], trainings()),
    ...cutTables(['cenario'], policies),
    ...(run.settings.policy === 'curves' && curveTables(['cenario'], policies)),
    ...nameTables(model),
    ...calendarTables(model, rollOf(run).months),
  };
}
