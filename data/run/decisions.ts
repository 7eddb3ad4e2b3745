import type { Operation } from '../../model/stage/operation.js';
import type { Ref, Store } from '../store/store.js';
import { rollOf, type RunDefinition } from './definition.js';
import { monthFiles, type Lane } from './layout.js';
import type { Decision, MonthPlan } from './records.js';

export interface DecidedMonth {
  readonly ref: Ref;
  readonly decision: Decision;
  readonly plan: MonthPlan;
  readonly operation: Operation;
}

export function lanesOf(run: RunDefinition): Lane[] {
  const { series, models } = rollOf(run);
  return series.flatMap((year) => models.map((model) => ({ series: year, model })));
}

export async function readMonth(store: Store, run: RunDefinition, lane: Lane, t: number): Promise<DecidedMonth> {
  const { ref } = await store.read(monthFiles(lane, run.firstMonth + t).decision);
  const decision = await store.readJson<Decision>(ref);
  const [operation] = await store.readRows<Operation>(decision.operation);
  return { ref, decision, operation, plan: await store.readJson<MonthPlan>(decision.inputs.plan) };
}

/** A lane's months, up to the first that is not decided yet. */
export async function readMonths(store: Store, run: RunDefinition, lane: Lane): Promise<DecidedMonth[]> {
  const months: DecidedMonth[] = [];
  for (let t = 0; t < rollOf(run).months; t++) {
    if (!(await store.recordedHash(monthFiles(lane, run.firstMonth + t).decision))) break;
    months.push(await readMonth(store, run, lane, t));
  }
  return months;
}
