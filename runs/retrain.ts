/** Repeats a month's training in a folder of its own, from the nearest policy that the run kept. */
import { cp, mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { createActivities } from '../activities/activities.js';
import { differingKey } from './verify-months.js';
import { Disagreement } from './verify-hashes.js';
import { readMonth, type DecidedMonth } from '../data/run/decisions.js';
import { rollOf, writeDefinition, type RunDefinition } from '../data/run/definition.js';
import { INPUTS, monthFiles, TERMINAL_CUTS, type Lane } from '../data/run/layout.js';
import { unlessMissing } from '../data/store/files.js';
import { HASH_SUFFIX, Store } from '../data/store/store.js';
import { VERSION } from '../data/version.js';
import { directFlow } from '../workflows/direct.js';
import { operateMonth } from '../workflows/roll.js';
import { createLog } from '../workers/logging.js';
import { SolverPool } from '../workers/threads/pool.js';
import type { RunOptions } from './drive.js';

export interface Retraining extends Lane {
  readonly month: string;
  /** The first month that had to be trained again to get there. */
  readonly from: string;
  readonly iterations: number;
  readonly lowerBound: number;
  readonly policyHash: string;
}

export type RetrainOptions = Pick<RunOptions, 'threads' | 'solvers' | 'signal'>;

/** `months` are a lane's, up to the one to repeat. */
export async function retrain(
  store: Store,
  run: RunDefinition,
  months: readonly DecidedMonth[],
  options: RetrainOptions,
): Promise<Retraining> {
  const { decision, plan } = months[months.length - 1];
  const lane = { series: decision.series, model: decision.model };
  const roll = rollOf(run);
  let from = decision.t;
  while (from > 0 && !roll.freshTrees && !(await store.find(months[from - 1].plan.training.policy.path))) from--;

  const copy = new Store(await mkdtemp(join(tmpdir(), 'cascata-retrain-')));
  let pool: SolverPool | undefined;
  try {
    const before = from > 0 ? [monthFiles(lane, run.firstMonth + from - 1).folder] : [];
    for (const path of [INPUTS, TERMINAL_CUTS, TERMINAL_CUTS + HASH_SUFFIX, ...before]) {
      await unlessMissing(cp(store.locate(path), copy.locate(path), { recursive: true }));
    }
    await writeDefinition(copy, run);
    const threads = options.threads ?? availableParallelism();
    const signal = options.signal ?? new AbortController().signal;
    const activities = createActivities({
      openStore: () => Promise.resolve(copy),
      solvers: options.solvers ?? (pool = new SolverPool({ threads, log: createLog({ stderrLevel: 'warn' }) })),
      signal: () => signal,
      alone: true,
      sideBySide: 1,
    });
    const flow = directFlow(activities, { folder: copy.folder, version: VERSION });
    const models = await flow.steps.fitInflows(await flow.steps.loadDeck());
    const input = { models, lane, firstMonth: run.firstMonth, settings: run.settings, roll, shares: 1, train: true };
    for (const recorded of months.slice(from)) {
      const { t, iterations } = recorded.decision;
      await operateMonth(flow, { ...input, t, recordedIterations: iterations });
      compare(recorded, await readMonth(copy, run, lane, t));
    }
  } finally {
    await pool?.close();
    await rm(copy.folder, { recursive: true, force: true, maxRetries: 3 });
  }
  const { iterations, lowerBound, policy } = plan.training;
  const span = { month: decision.month, from: months[from].decision.month };
  return { ...lane, ...span, iterations, lowerBound, policyHash: policy.sha256 };
}

function compare({ decision, plan }: DecidedMonth, again: DecidedMonth): void {
  const learned = ({ training: { lowerBound, policy }, model, cuts, guideWeight }: DecidedMonth['plan']) => {
    return { model, lowerBound, policy, cuts, guideWeight };
  };
  const key = differingKey(learned(plan), learned(again.plan));
  if (!key) return;
  const bounds = `bound R$ ${plan.training.lowerBound} as recorded, R$ ${again.plan.training.lowerBound} now`;
  const reason = `disagrees with a repeat of its training on "${key}" (${bounds})`;
  throw new Disagreement(decision.inputs.plan.path, reason, decision.month);
}
