/** What a lane of a roll still has to do, and what its finished months no longer need. */
import { rollOf } from '../data/run/definition.js';
import type { Lane } from '../data/run/layout.js';
import { damagedUnder } from '../data/run/manifest.js';
import type { Decision, MonthPlan } from '../data/run/records.js';
import type { Ref } from '../data/store/store.js';
import type { Context } from './context.js';
import { filesOf } from './months.js';

export interface PendingMonth {
  readonly t: number;
  /** False when only the dispatch is missing. */
  readonly train: boolean;
  readonly recordedIterations?: number;
}

/** One whole policy a year is kept, so that repeating a month's training never goes back further than that. */
const MONTHS_BETWEEN_KEPT_POLICIES = 12;

/** The months that are unfinished or damaged, and those whose policies are needed to train them again. */
export async function surveyLane(context: Context, { lane, months }: { lane: Lane; months: number }) {
  const { store, run } = context;
  const holds = async (file: Ref) => (await store.find(file.path))?.ref.sha256 === file.sha256;
  const pending: PendingMonth[] = [];
  let policyNeeded = false;
  for (let t = months - 1; t >= 0; t--) {
    const files = filesOf(context, { lane, t });
    const plan = await store.findJson<MonthPlan>(files.plan);
    const decision = await store.findJson<Decision>(files.decision);
    const train: boolean =
      !plan ||
      !(await holds(plan.cuts)) ||
      (policyNeeded && !(await holds(plan.training.policy))) ||
      (await damagedUnder(store, files.training)).length > 0 ||
      (await damagedUnder(store, files.bridge)).length > 0;
    if (train || !decision || !(await holds(decision.operation))) {
      pending.unshift({ t, train, recordedIterations: plan?.training.iterations ?? decision?.iterations });
    }
    policyNeeded = train && !rollOf(run).freshTrees;
  }
  return pending;
}

/** Removes a finished month's training but for its times and, until next month has taken it over, its policy. */
export async function pruneMonth(context: Context, month: { lane: Lane; t: number }, drop: { policy: boolean }) {
  const { store, run } = context;
  if (run.request.keep === 'all') return;
  const files = filesOf(context, month);
  const isYearly = (month.t + 1) % MONTHS_BETWEEN_KEPT_POLICIES === 0;
  const isLast = month.t === rollOf(run).months - 1;
  const keepsPolicy = !rollOf(run).freshTrees && (!drop.policy || isYearly || isLast);
  for (const folder of [files.training, files.bridge]) {
    for (const name of await store.list(folder)) {
      const stays = name.endsWith('.jsonl') || (keepsPolicy && folder === files.training && name.startsWith('policy-'));
      if (!stays) await store.remove(`${folder}/${name}`);
    }
  }
}
