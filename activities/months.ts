/** The steps of one month of a roll, up to its plan. None of them reads that month's inflow or any later one. */
import { monthFiles, type Lane } from '../data/run/layout.js';
import type { Decision, GuideChoice, ModelRecord, MonthPlan, PolicyRow, TrainingOutcome } from '../data/run/records.js';
import { rollOf } from '../data/run/definition.js';
import type { Ref } from '../data/store/store.js';
import { nextLags } from '../model/inflows/dynamics.js';
import { historicalSeries } from '../model/inflows/history.js';
import { cutsOnPlants, equivalentCarried } from '../model/sddp/conversion.js';
import { isGuided } from '../model/sddp/problem.js';
import { initialCarried } from '../model/state.js';
import { NO_START } from '../model/stage/warm-start.js';
import type { Case } from '../model/system/case.js';
import type { Aggregation } from '../model/system/ree/aggregate.js';
import type { Context } from './context.js';
import type { Models } from './models.js';
import type { Training } from './training/memory.js';
import { stateProblem, terminalCuts } from './trees.js';

export interface MonthInput {
  readonly models: Models;
  readonly lane: Lane;
  readonly t: number;
}

export const filesOf = ({ run }: Context, { lane, t }: Pick<MonthInput, 'lane' | 't'>) =>
  monthFiles(lane, run.firstMonth + t);

/** The state that a month begins with: last month's decision, and as lags the series' inflows before it. */
export async function stateOf(context: Context, month: MonthInput, model: Ref, study?: Case) {
  const { store, reader } = context;
  const { models, lane, t } = month;
  const real = await reader.json<Case>(store, models.study);
  const { inflowModel } = await reader.json<ModelRecord>(store, model);
  const past = historicalSeries(study ?? real, inflowModel, lane.series, t);
  const lags = past.inflows.reduce((before, { basinM3s }) => nextLags(before, basinM3s), past.lags);
  const previous = t > 0 ? (await store.read(filesOf(context, { lane, t: t - 1 }).decision)).ref : null;
  const carried = previous ? (await store.readJson<Decision>(previous)).carriedOut : [...initialCarried(real.system)];
  return { previous, carried, lags: [...lags] };
}

function equivalentOf({ models }: MonthInput): NonNullable<Models['equivalent']> {
  if (!models.equivalent) throw new Error('This run has no equivalent reservoirs.');
  return models.equivalent;
}

/** A horizon that ends in a terminal value keeps its end. Any other moves on with the month. */
function plantHorizon({ run: { settings } }: Context, t: number) {
  const { hasTerminalValue, stages, postStudy } = settings;
  return { firstT: t, stages: stages + postStudy - (hasTerminalValue ? t : 0), hasTerminalValue };
}

async function lastPlan(context: Context, { lane, t }: MonthInput): Promise<MonthPlan | undefined> {
  return t > 0 ? context.store.readJson<MonthPlan>(filesOf(context, { lane, t: t - 1 }).plan) : undefined;
}

export async function sampleMonthTree(context: Context, month: MonthInput): Promise<Training> {
  const { store, run, reader } = context;
  const { models, lane, t } = month;
  const { freshTrees, focusStages, ree } = rollOf(run);
  const reused = freshTrees ? undefined : (await lastPlan(context, month))?.training.policy;
  const folder = filesOf(context, month).training;
  const common = { treeKey: freshTrees ? ['month', t] : [], inherited: reused ?? terminalCuts(context) };
  if (lane.model === 'plants') {
    const { carried, lags } = await stateOf(context, month, models.plants);
    return stateProblem(context, folder, {
      ...common,
      ...run.settings.variants[0],
      model: models.plants,
      horizon: { ...plantHorizon(context, t), carried, lags },
      focusStages: reused && focusStages > 0 ? focusStages : undefined,
    });
  }
  const equivalent = equivalentOf(month);
  const aggregation = await reader.json<Aggregation>(store, equivalent.aggregation);
  const { system } = await reader.json<Case>(store, models.study);
  const { carried, lags } = await stateOf(context, month, equivalent.ree, aggregation.study);
  const stages = Math.max(2, ree.stages - (ree.shrinks ? t : 0));
  return stateProblem(context, folder, {
    ...common,
    ...run.settings.variants[0],
    openings: ree.openings,
    model: equivalent.ree,
    horizon: {
      firstT: t,
      stages,
      hasTerminalValue: false,
      lags,
      carried: equivalentCarried({ aggregation, system }, t, carried),
    },
    focusStages: reused && focusStages > 0 ? focusStages : undefined,
  });
}

/** The bridge solves one of its openings in this many. */
const OPENINGS_PER_BRIDGE_PROXY = 5;

/** Two months on the real plants, ending in the equivalent reservoirs' cuts. */
export async function sampleBridgeTree(context: Context, month: MonthInput & { outcome: Ref }): Promise<Training> {
  const { store, run, reader } = context;
  const { t } = month;
  const files = filesOf(context, month);
  const equivalent = equivalentOf(month);
  const { carried, lags } = await stateOf(context, month, equivalent.bridge);
  const inherited = await store.ensure(files.bridgeCuts, async (path) => {
    const { system, inflowModel: model } = await reader.json<ModelRecord>(store, equivalent.bridge);
    const aggregation = await reader.json<Aggregation>(store, equivalent.aggregation);
    const equivalentModel = (await reader.json<ModelRecord>(store, equivalent.ree)).inflowModel;
    const [, second] = await store.readRows<PolicyRow>((await store.readJson<TrainingOutcome>(month.outcome)).policy);
    const cuts = cutsOnPlants({ aggregation, equivalentModel, system, model }, t + 1, second.cuts);
    const width = 1 + carried.length + lags.length;
    const states = new Float32Array((cuts.length / width) * (width - 1));
    return store.writeRows<PolicyRow>(path, [{ t: t + 1, width, cuts, states, ...NO_START }]);
  });
  const { openings } = rollOf(run).bridge;
  const solved = Math.ceil(openings / OPENINGS_PER_BRIDGE_PROXY);
  return stateProblem(context, files.bridge, {
    openings,
    proxies: run.settings.variants[0].proxies && { rule: 'centroid', from: solved, to: solved, growth: 1 },
    model: equivalent.bridge,
    treeKey: ['bridge', t],
    inherited,
    horizon: { firstT: t, stages: 2, hasTerminalValue: true, carried, lags },
  });
}

/** Keeps the cuts that price the end of this month. Without `guide`, last month's choice stands. */
export async function planMonth(
  context: Context,
  month: MonthInput & { outcome: Ref; bridge?: Ref; guide?: GuideChoice },
): Promise<Ref> {
  const { store, run } = context;
  const files = filesOf(context, month);
  const training = await store.readJson<TrainingOutcome>(month.outcome);
  const bridge = month.bridge && (await store.readJson<TrainingOutcome>(month.bridge));
  const [first] = await store.readRows<PolicyRow>((bridge ?? training).policy);
  const guide = month.guide ?? { weight: (await lastPlan(context, month))?.guide.weight ?? run.settings.guide.weight };
  const plan: MonthPlan = {
    training,
    bridge,
    guide,
    guideWeight: isGuided(plantHorizon(context, month.t), 0) ? guide.weight : 0,
    model: bridge ? equivalentOf(month).bridge : month.models.plants,
    cuts: await store.writeRows<PolicyRow>(files.cuts, [{ ...first, states: new Float32Array(0), ...NO_START }]),
  };
  return store.writeJson(files.plan, plan);
}
