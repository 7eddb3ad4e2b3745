/** Samples a scenario tree, and with it states the problem that a training solves. */
import { qualityTraining, TERMINAL_CUTS, TRAINING, trainingFiles } from '../../data/run/layout.js';
import { RECORDS } from '../../data/run/parse.js';
import type { Models, ProblemRecord, Training } from '../../data/run/records.js';
import type { Variant } from '../../data/settings/resolve.js';
import type { Ref, Store } from '../../data/store/store.js';
import type { PolicyRow } from '../../model/future-cost/cuts/stored.js';
import type { Openings } from '../../model/inflows/dynamics.js';
import { InputError } from '../../model/input-error.js';
import type { StreamKey } from '../../model/random.js';
import { weighsAnyRisk, type Horizon } from '../../model/sddp/problem.js';
import { countPaths } from '../../model/sddp/sampling.js';
import { initialCarried } from '../../model/state.js';
import { MAX_PATHS } from '../../model/trainers/paths.js';
import { trainerOf } from '../../model/trainers/trainers.js';
import type { Context } from '../context.js';

export interface ProblemStatement extends Variant {
  readonly model: Ref;
  readonly horizon: Omit<Horizon, 'riskInFirstMonth'>;
  /** The same key gives each calendar month the same openings. */
  readonly treeKey: StreamKey;
  readonly inherited?: Ref;
  readonly focusStages?: number;
}

export function checkedPathCount(count: number): number {
  if (count <= MAX_PATHS) return count;
  const has = Number.isFinite(count) ? count.toPrecision(3) : 'far more';
  throw new InputError(
    `--paths all takes up to ${MAX_PATHS} paths, and this tree has ${has}. Use fewer stages or openings.`,
  );
}

/** An unfinished training is of no use once the month before it has been computed again with another result. */
async function discardIfOutdated(store: Store, folder: string, { horizon, inherited }: ProblemStatement) {
  const stored = await store.findJson(trainingFiles(folder).problem, RECORDS.problem);
  const isSame =
    stored?.horizon.carried.join() === horizon.carried.join() && stored.inherited?.sha256 === inherited?.sha256;
  if (!stored || isSame) return;
  const files = (await store.list(folder)).map((name) => `${folder}/${name}`);
  // The problem goes last, so that a crash on the way leaves the rest still known to be outdated.
  const last = trainingFiles(folder).problem;
  for (const path of [...files.filter((each) => each !== last && each !== inherited?.path), last])
    await store.remove(path);
}

export async function stateProblem(context: Context, folder: string, statement: ProblemStatement): Promise<Training> {
  const { store, run, reader, compute } = context;
  const { seed, sampling, paths, guide, policy, terminalPolicy, cvarFirstMonth, postStudy } = run.settings;
  const { model, inherited, proxies, focusStages } = statement;
  await discardIfOutdated(store, folder, statement);
  const files = trainingFiles(folder);
  const key = [seed, ...statement.treeKey];
  const horizon = { ...statement.horizon, riskInFirstMonth: cvarFirstMonth };
  const openings = { count: statement.openings, sampling, key: [...key, 'openings'] };
  const { firstT, stages } = horizon;
  const tree = await store.ensure(files.tree, (path) =>
    compute('sampleTree', { model, firstT, stages, openings, path }),
  );

  const { system } = await reader.json(store, model, RECORDS.model);
  const everyPath = paths === 'all';
  const allPaths = async () => {
    const drawn = (await store.readRows<Openings>(tree)).slice(horizon.knownM3s ? 1 : 0);
    return checkedPathCount(countPaths({ stages: drawn.map((each) => ({ openings: each })) }));
  };
  const plan = {
    key,
    paths: everyPath ? await allPaths() : paths,
    everyPath,
    proxies,
    guideWeight: guide.weight,
    focusStages,
    // A terminal value has only the last month.
    ...(inherited &&
      stages > 1 &&
      (await store.findRow<PolicyRow>(inherited, ({ t }) => t === firstT)) && { inherits: true }),
  };
  const isRiskAverse = weighsAnyRisk(system);
  const method = trainerOf(run.settings).methodOf(run.settings, plan, { stages, postStudy, isRiskAverse });
  const record: ProblemRecord = { model, tree, horizon, method, inherited, policy, terminalPolicy };
  return { folder, problem: await store.ensure(files.problem, (path) => store.writeJson(path, record)) };
}

export function terminalCuts({ run }: Context): Ref | undefined {
  return run.settings.hasTerminalValue ? { path: TERMINAL_CUTS, sha256: run.inputs[TERMINAL_CUTS] } : undefined;
}

/** The training that begins in the case's first month, from its own start. */
export async function firstStatement(context: Context, models: Models, variant = 0): Promise<ProblemStatement> {
  const { store, run, reader } = context;
  const { stages, postStudy, variants, hasTerminalValue } = run.settings;
  const { system, firstLags } = await reader.json(store, models.plants, RECORDS.model);
  const { inflows } = await reader.json(store, models.study, RECORDS.case);
  return {
    ...variants[variant],
    model: models.plants,
    treeKey: [],
    inherited: terminalCuts(context),
    horizon: {
      firstT: 0,
      stages: stages + postStudy,
      carried: [...initialCarried(system)],
      lags: firstLags,
      knownM3s: inflows.firstMonthM3s,
      hasTerminalValue,
    },
  };
}

/** The tree of `cascata train`, or one of a quality study's. Variants of a study use the same random numbers for each tree. */
export async function sampleTree(
  context: Context,
  { models, study }: { models: Models; study?: { variant: number; tree: number } },
): Promise<Training> {
  const statement = await firstStatement(context, models, study?.variant);
  if (!study) return stateProblem(context, TRAINING, statement);
  return stateProblem(context, qualityTraining(study.variant, study.tree), {
    ...statement,
    treeKey: ['tree', study.tree],
  });
}
