import type { Decision, ModelRecord, MonthPlan } from '../data/run/records.js';
import type { Ref } from '../data/store/store.js';
import { VERSION } from '../data/version.js';
import { historicalSeries } from '../model/inflows/history.js';
import { costsFrom } from '../model/sddp/costs.js';
import { highsVersion } from '../model/stage/highs.js';
import { formatMonth } from '../model/system/calendar.js';
import type { Case } from '../model/system/case.js';
import type { Context } from './context.js';
import { pruneMonth } from './lanes.js';
import { filesOf, stateOf, type MonthInput } from './months.js';

/** Meets the month's observed inflow with its plan, and adds the decision to the lane's chain. */
export async function dispatchMonth(context: Context, month: MonthInput): Promise<Ref> {
  const { store, run, reader, compute } = context;
  const { models, lane, t } = month;
  const files = filesOf(context, month);
  const planRef = (await store.read(files.plan)).ref;
  const plan = await store.readJson<MonthPlan>(planRef);
  const study = await reader.json<Case>(store, models.study);
  const { inflowModel } = await reader.json<ModelRecord>(store, plan.model);
  const { previous, carried, lags } = await stateOf(context, month, plan.model);
  const input = {
    month: formatMonth(run.firstMonth + t),
    t,
    inputs: { case: models.study, model: plan.model, plan: planRef, cuts: plan.cuts },
    headDependent: run.settings.production !== 'constant',
    guideWeight: plan.guideWeight,
    carried,
    lags,
    inflowM3s: [...historicalSeries(study, inflowModel, lane.series, t + 1).inflows[t].plantM3s],
  };
  const { operation, carriedOut } = await compute('dispatch', input);
  const decision: Decision = {
    series: lane.series,
    model: lane.model,
    ...input,
    versions: { cascata: VERSION, highs: await highsVersion() },
    previous,
    iterations: plan.training.iterations,
    operation: await store.writeRows(files.operation, [operation]),
    costs: costsFrom((name) => operation[name]),
    carriedOut,
    storedEnergyMwMonth: operation.storedEnergyMwMonth.reduce((total, stored) => total + stored, 0),
  };
  const stored = await store.writeJson(files.decision, decision);
  await pruneMonth(context, month, { policy: false });
  if (t > 0) await pruneMonth(context, { lane, t: t - 1 }, { policy: true });
  return stored;
}
