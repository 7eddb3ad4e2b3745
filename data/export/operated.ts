/** The months that a roll or a simulation operated, in one form, read a part at a time. */
import { basename } from 'node:path';
import { InputError } from '../../model/input-error.js';
import type { Costs, Operation } from '../../model/stage/operation.js';
import { wayOut } from '../../model/suggest.js';
import type { System } from '../../model/system/system.js';
import { readMonths } from '../run/decisions.js';
import { rollOf, type RunDefinition } from '../run/definition.js';
import { modelFile, simulationFiles, SIMULATIONS } from '../run/layout.js';
import type { ModelRecord, SimulationRecord, StoredScenario, TrajectoryRow } from '../run/records.js';
import type { Detail, ModelName } from '../settings/schema.js';
import type { Ref, Store } from '../store/store.js';

/** The lists by plant are there only with detail "plants". */
export type StoredOperation = Costs & Readonly<Record<Exclude<keyof Operation, keyof Costs>, ArrayLike<number>>>;

export interface OperatedMonth {
  /** Both count from 0. */
  readonly scenario: number;
  readonly t: number;
  readonly operation: StoredOperation;
}

export interface Operated {
  readonly system: System;
  readonly detail: Detail;
  readonly scenarios: number;
  /** A historical series is named after its first year. */
  readonly nameOf: (scenario: number) => string;
  /** Each part holds whole scenarios, in order. */
  readonly parts: () => AsyncIterable<readonly OperatedMonth[]>;
}

export function byScenario(part: readonly OperatedMonth[]): OperatedMonth[][] {
  const starts = part.flatMap(({ t }, i) => (t === 0 ? [i] : []));
  return starts.map((start, i) => part.slice(start, starts.at(i + 1)));
}

export const plantsModel = (store: Store) => store.readJson<ModelRecord>(modelFile('plants'));

/** The months that one model has decided so far, a series at a time. */
export async function* decidedSeries(store: Store, run: RunDefinition, model: ModelName) {
  for (const [scenario, series] of rollOf(run).series.entries()) {
    const months = await readMonths(store, run, { series, model });
    yield { scenario, months };
  }
}

export function rolled(store: Store, run: RunDefinition, system: System, model: ModelName): Operated {
  const { series } = rollOf(run);
  async function* parts() {
    for await (const { scenario, months } of decidedSeries(store, run, model)) {
      yield months.map(({ operation }, t) => ({ scenario, t, operation }));
    }
  }
  return { system, detail: 'plants', scenarios: series.length, nameOf: (scenario) => String(series[scenario]), parts };
}

export async function simulated(store: Store, system: System, name: string): Promise<Operated> {
  const files = simulationFiles(`${SIMULATIONS}/${name}`);
  const { source, scenarios, batchSize, detail } = await store.readJson<SimulationRecord>(files.request);
  const stored = source.kind === 'synthetic' ? [] : await store.readJson<StoredScenario[]>(source.file);
  const names = stored.map((scenario) => scenario.name);
  async function* parts() {
    for (let batch = 0; batch * batchSize < scenarios; batch++) {
      const rows = await store.readRows<TrajectoryRow>(files.batch(batch));
      yield rows.map((row) => ({ scenario: row.scenario, t: row.stage, operation: row as StoredOperation }));
    }
  }
  return { system, detail, scenarios, nameOf: (scenario) => names.at(scenario) ?? String(scenario + 1), parts };
}

/** The finished simulation that was `asked` for, by name or folder, or else the last to finish of those of `policy`. */
export async function chooseSimulation(store: Store, policy: Ref, asked?: string) {
  const finished = [];
  for (const name of await store.list(SIMULATIONS)) {
    const files = simulationFiles(`${SIMULATIONS}/${name}`);
    const request = (await store.find(files.summary)) && (await store.findJson<SimulationRecord>(files.request));
    if (!request) continue;
    const mtimeMs = (await store.modifiedAt(files.summary)) ?? 0;
    finished.push({ name, mtimeMs, isOfPolicy: request.policy.sha256 === policy.sha256 });
  }
  finished.sort((a, b) => a.mtimeMs - b.mtimeMs);
  const names = finished.map(({ name }) => name);
  const chosen = asked === undefined ? finished.findLast(({ isOfPolicy }) => isOfPolicy)?.name : basename(asked);
  if (chosen !== undefined && !names.includes(chosen)) {
    throw new InputError(`${store.folder} has no finished simulation named "${chosen}". ${wayOut(chosen, names)}`);
  }
  return { chosen, others: names.filter((name) => name !== chosen) };
}
