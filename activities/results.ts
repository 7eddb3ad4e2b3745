/** The last step of each command: it gathers what the run found into result.json. */
import { lanesOf, readMonths } from '../data/run/decisions.js';
import { rollOf } from '../data/run/definition.js';
import { laneResult } from '../data/run/lane-result.js';
import {
  INFLOW_COMPARISON,
  laneFiles,
  qualityTraining,
  RESULT,
  simulationFiles,
  trainingFiles,
} from '../data/run/layout.js';
import type {
  ForesightRecord,
  GuideChoice,
  ModelRecord,
  SimulationSummary,
  TrainingOutcome,
} from '../data/run/records.js';
import type { LaneResult, QualityRow, RunResult } from '../data/run/results.js';
import { LostFileError, type Ref } from '../data/store/store.js';
import type { InflowComparison } from '../model/inflows/validation.js';
import { estimateOf, optimalityGap } from '../model/sddp/statistics.js';
import type { Context } from './context.js';
import { pruneMonth, surveyLane } from './lanes.js';
import type { Models } from './models.js';

/** The tables come first, so a run that has its result has them too. */
async function record({ store, compute }: Context, result: RunResult): Promise<Ref> {
  await compute('publishResults', result);
  return store.writeJson(RESULT, result);
}

export async function recordTraining(context: Context, { outcome, guide }: { outcome: Ref; guide: GuideChoice }) {
  return record(context, { command: 'train', training: await context.store.readJson<TrainingOutcome>(outcome), guide });
}

export async function recordRoll(context: Context, models: Models): Promise<Ref> {
  const { store, run, reader } = context;
  const { system } = await reader.json<ModelRecord>(store, models.plants);
  const results: LaneResult[] = [];
  for (const lane of lanesOf(run)) {
    const lost = await surveyLane(context, { lane, months: rollOf(run).months });
    if (lost.length > 0) throw new LostFileError(`Series ${lane.series} has lost files of ${lost.length} months.`);
    const months = await readMonths(store, run, lane);
    for (const t of months.keys()) await pruneMonth(context, { lane, t }, { policy: true });
    const floor = rollOf(run).foresight
      ? await store.readJson<ForesightRecord>(laneFiles(lane).foresight(months.length))
      : undefined;
    results.push({ ...laneResult(system, months), foresightCost: floor?.cost });
  }
  return record(context, { command: 'roll', results });
}

/** One tree's policy at one checkpoint of a quality study, and the folder of its out-of-sample simulation. */
export interface Checkpoint {
  readonly outcome: Ref;
  readonly simulation: string;
}

/** What a tree found stays in one file, so that a study of many trees passes few references. */
export async function recordTree(
  context: Context,
  input: { variant: number; tree: number; checkpoints: Checkpoint[] },
) {
  const { store, run } = context;
  const folder = qualityTraining(input.variant, input.tree);
  const rows: TreeRow[] = [];
  for (const checkpoint of input.checkpoints) {
    const { iterations, lowerBound, riskAverse } = await store.readJson<TrainingOutcome>(checkpoint.outcome);
    const { meanCost, guideWeight } = await store.readJson<SimulationSummary>(
      simulationFiles(checkpoint.simulation).summary,
    );
    rows.push({ iterations, lowerBound, meanCost, guideWeight, riskAverse });
  }
  const stored = await store.writeJson(trainingFiles(folder).checkpoints, rows);
  if (run.request.keep !== 'all') await store.remove(trainingFiles(folder).iterations);
  return stored;
}

type TreeRow = QualityRow['trees'][number];

export async function recordQuality(
  context: Context,
  { trees, checkpoints }: { trees: number; checkpoints: readonly number[] },
) {
  const { store, run } = context;
  const rows: QualityRow[] = [];
  for (const [variant, settings] of run.settings.variants.entries()) {
    const byTree: TreeRow[][] = [];
    for (let tree = 0; tree < trees; tree++) {
      byTree.push(await store.readJson<TreeRow[]>(trainingFiles(qualityTraining(variant, tree)).checkpoints));
    }
    checkpoints.forEach((iterations, checkpoint) => {
      const here = byTree.map((found) => found[checkpoint]);
      const [bounds, costs] = [here.map(({ lowerBound }) => lowerBound), here.map(({ meanCost }) => meanCost)];
      const limits = here[0].riskAverse ? {} : optimalityGap(bounds, costs);
      const [meanBound, meanCost] = [estimateOf(bounds).mean, estimateOf(costs).mean];
      rows.push({ variant, ...settings, iterations, ...limits, meanBound, meanCost, trees: here });
    });
  }
  return record(context, { command: 'quality', rows });
}

export async function compareInflows(context: Context, { study, plants }: Models): Promise<Ref> {
  const { store, run, reader, compute } = context;
  const { scenarios, seed } = run.settings;
  const file = await store.ensure(INFLOW_COMPARISON, () =>
    compute('compareInflows', { study, model: plants, series: scenarios, seed }),
  );
  const { series, summary } = await store.readJson<InflowComparison>(file);
  const { notes } = (await reader.json<ModelRecord>(store, plants)).inflowModel;
  return record(context, { command: 'inflows', series, summary, notes });
}
