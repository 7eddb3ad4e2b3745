/** Samples a scenario tree, and with it states the problem that a training solves. */
import { qualityTraining, TERMINAL_CUTS, TRAINING, trainingFiles } from '../data/run/layout.js';
import type { ModelRecord, ProblemRecord } from '../data/run/records.js';
import type { Variant } from '../data/settings/resolve.js';
import { MAX_PATHS } from '../data/settings/schema.js';
import type { Ref } from '../data/store/store.js';
import type { Openings } from '../model/inflows/dynamics.js';
import { InputError } from '../model/input-error.js';
import type { StreamKey } from '../model/random.js';
import { problemOf, type Horizon } from '../model/sddp/problem.js';
import { countPaths } from '../model/sddp/tree-paths.js';
import { initialCarried } from '../model/state.js';
import type { Case } from '../model/system/case.js';
import type { Context } from './context.js';
import type { Models } from './models.js';
import type { Training } from './training/memory.js';

export interface ProblemDraft extends Variant {
  readonly model: Ref;
  readonly horizon: Omit<Horizon, 'riskInFirstMonth'>;
  /** The same key gives each calendar month the same openings. */
  readonly treeKey: StreamKey;
  readonly inherited?: Ref;
  readonly focusStages?: number;
}

export async function stateProblem(context: Context, folder: string, draft: ProblemDraft): Promise<Training> {
  const { store, run, reader, compute } = context;
  const { seed, sampling, paths, guide, cvarFirstMonth, dryPaths, cutsSkipTies } = run.settings;
  const { model, inherited, proxies, focusStages } = draft;
  const files = trainingFiles(folder);
  const key = [seed, ...draft.treeKey];
  const horizon = { ...draft.horizon, riskInFirstMonth: cvarFirstMonth };
  const openings = { count: draft.openings, sampling, key: [...key, 'openings'] };
  const { firstT, stages } = horizon;
  const tree = await store.ensure(files.tree, (path) =>
    compute('sampleTree', { model, firstT, stages, openings, path }),
  );

  const allPaths = async () => {
    const { system, inflowModel } = await reader.json<ModelRecord>(store, model);
    const count = countPaths(problemOf(system, inflowModel, await store.readRows<Openings>(tree), horizon));
    if (count <= MAX_PATHS) return count;
    throw new InputError(
      `--paths all takes up to ${MAX_PATHS} paths, and this tree has ${count.toPrecision(3)}. Use fewer stages or openings.`,
    );
  };
  const everyPath = paths === 'all';
  const method = {
    key,
    paths: everyPath ? await allPaths() : paths,
    everyPath,
    proxies,
    guideWeight: guide.weight,
    focusStages,
    dryPaths,
    cutsSkipTies,
  };
  const record: ProblemRecord = { model, tree, horizon, method, inherited };
  return { folder, problem: await store.ensure(files.problem, (path) => store.writeJson(path, record)) };
}

export function terminalCuts({ run }: Context): Ref | undefined {
  return run.settings.hasTerminalValue ? { path: TERMINAL_CUTS, sha256: run.inputs[TERMINAL_CUTS] } : undefined;
}

/** The tree of `cascata train`, or one of a quality study's. Variants of a study share each tree's random numbers. */
export async function sampleTree(
  context: Context,
  { models, study }: { models: Models; study?: { variant: number; tree: number } },
): Promise<Training> {
  const { store, run, reader } = context;
  const { stages, postStudy, variants, hasTerminalValue } = run.settings;
  const { system, firstLags } = await reader.json<ModelRecord>(store, models.plants);
  const { inflows } = await reader.json<Case>(store, models.study);
  return stateProblem(context, study ? qualityTraining(study.variant, study.tree) : TRAINING, {
    ...variants[study?.variant ?? 0],
    model: models.plants,
    treeKey: study ? ['tree', study.tree] : [],
    inherited: terminalCuts(context),
    horizon: {
      firstT: 0,
      stages: stages + postStudy,
      carried: [...initialCarried(system)],
      lags: firstLags,
      knownM3s: inflows.firstMonthM3s,
      hasTerminalValue,
    },
  });
}
