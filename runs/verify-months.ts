/** The checks of a lane's decisions: each against the one before, against the history, and against a new solve. */
import { isDeepStrictEqual } from 'node:util';
import type { Thread } from '../activities/reader.js';
import { lagsInSeries } from '../activities/roll/planners.js';
import { dispatch } from '../activities/roll/tasks.js';
import { readMonth, type DecidedMonth } from '../data/run/decisions.js';
import { rollOf, type RunDefinition } from '../data/run/definition.js';
import { CASE, monthFiles, type Lane } from '../data/run/layout.js';
import type { Decision, ModelRecord } from '../data/run/records.js';
import type { Ref } from '../data/store/store.js';
import { VERSION } from '../data/version.js';
import { isAt, objectiveOf } from '../model/audit/dispatch.js';
import { residualsOf } from '../model/audit/residuals.js';
import { costsFrom } from '../model/costs.js';
import { historicalSeries } from '../model/inflows/history.js';
import { highsVersion } from '../model/stage/highs.js';
import type { Operation } from '../model/stage/operation.js';
import { initialCarried } from '../model/state.js';
import { sum } from '../model/sum.js';
import { formatMonth } from '../model/system/calendar.js';
import type { Case } from '../model/system/case.js';
import { Disagreement } from './verify-hashes.js';

/** In hm³ and in MW. */
const LARGEST_RESIDUAL = 1e-3;

/** The first key of `expected` whose value `found` lacks. Both are taken as JSON would store them. */
export function differingKey(found: object, expected: object): string | undefined {
  const [a, b] = [found, expected].map((value) => JSON.parse(JSON.stringify(value)) as Record<string, unknown>);
  return Object.keys(b).find((key) => !isDeepStrictEqual(a[key], b[key]));
}

/** Returns the lane's decided months. */
export async function checkLane(thread: Thread, run: RunDefinition, lane: Lane, hashes: ReadonlyMap<string, string>) {
  const decisions = Array.from({ length: rollOf(run).months }, (_, t) => monthFiles(lane, run.firstMonth + t).decision);
  const months: DecidedMonth[] = [];
  for (const [t, path] of decisions.slice(0, decisions.findLastIndex((each) => hashes.has(each)) + 1).entries()) {
    const month = formatMonth(run.firstMonth + t);
    if (!hashes.has(path)) throw new Disagreement(path, 'is missing, and later months follow from it', month);
    let reason: string | undefined;
    try {
      const { inputs, operation, previous } = await thread.store.readJson<Decision>(path);
      for (const ref of [...Object.values<Ref>(inputs), operation, ...(previous ? [previous] : [])]) {
        if (hashes.get(ref.path) !== ref.sha256)
          throw new Disagreement(ref.path, `is not the file that ${path} records`, month);
      }
      const decided = await readMonth(thread.store, run, lane, t);
      reason =
        (await brokenLink(thread, run, { lane, t }, decided, months.at(-1))) ?? (await otherDispatch(thread, decided));
      months.push(decided);
    } catch (error) {
      if (error instanceof Disagreement) throw error;
      reason = `cannot be solved again (${(error as Error).message})`;
    }
    if (reason) throw new Disagreement(path, reason, month);
  }
  return months;
}

async function brokenLink(
  { store, reader }: Thread,
  run: RunDefinition,
  { lane, t }: { lane: Lane; t: number },
  { decision, plan, operation }: DecidedMonth,
  before?: DecidedMonth,
): Promise<string | undefined> {
  const study = await reader.json<Case>(store, decision.inputs.case);
  const { inflowModel } = await reader.json<ModelRecord>(store, plan.model);
  const history = historicalSeries(study, inflowModel, lane.series, t + 1);
  const files = monthFiles(lane, run.firstMonth + t);
  const { inputs } = decision;
  const expected: Record<string, Partial<Decision>> = {
    'its place in the run': {
      ...lane,
      t,
      month: formatMonth(run.firstMonth + t),
      headDependent: run.settings.production !== 'constant',
    },
    'the month before': {
      previous: before?.ref ?? null,
      carried: before?.decision.carriedOut ?? [...initialCarried(study.system)],
    },
    'the inflow history': {
      lags: lagsInSeries(study, inflowModel, lane.series, t),
      inflowM3s: [...history.inflows[t].plantM3s],
    },
    'its plan': {
      inputs: {
        case: { ...inputs.case, path: CASE },
        plan: { ...inputs.plan, path: files.plan },
        model: plan.model,
        cuts: plan.cuts,
      },
      guideWeight: plan.guideWeight,
      iterations: plan.training.iterations,
    },
    'its stored operation': {
      costs: costsFrom((name) => operation[name]),
      storedEnergyMwMonth: sum(operation.storedEnergyMwMonth),
    },
  };
  for (const [source, fields] of Object.entries(expected)) {
    const key = differingKey(decision, fields);
    if (key) return `disagrees with ${source} on "${key}"`;
  }
  return undefined;
}

export async function isOwnVersion({ versions }: Pick<Decision, 'versions'>): Promise<boolean> {
  return versions.cascata === VERSION && versions.highs === (await highsVersion());
}

function agree(a: number | ArrayLike<number>, b: number | ArrayLike<number>): boolean {
  const [these, those] = [a, b].map((values) => (typeof values === 'number' ? [values] : Array.from(values)));
  return these.length === those.length && these.every((value, i) => isAt(value, those[i]));
}

/** Another version may settle a tie otherwise, so it answers for the optimum and the balances alone. */
async function otherDispatch(thread: Thread, { decision, operation }: DecidedMonth): Promise<string | undefined> {
  const { system } = await thread.reader.json<ModelRecord>(thread.store, decision.inputs.model);
  const again = await dispatch(thread, decision);
  const [stored, solved] = [objectiveOf({ system, operation }), objectiveOf({ system, operation: again.operation })];
  if (!isAt(stored, solved)) return `records an optimum of R$ ${stored}, but solving again gives R$ ${solved}`;
  const { waterHm3, powerMw } = residualsOf({ system, t: decision.t, operation });
  if (!(Math.max(waterHm3, powerMw) <= LARGEST_RESIDUAL)) {
    return `has an operation that is out of balance by ${waterHm3} hm³ and ${powerMw} MW`;
  }
  if (!(await isOwnVersion(decision))) return undefined;
  const name = agree(decision.carriedOut, again.carriedOut)
    ? (Object.keys(again.operation) as (keyof Operation)[]).find((key) => !agree(operation[key], again.operation[key]))
    : 'carriedOut';
  return name && `disagrees with a new solve of its dispatch on "${name}"`;
}
