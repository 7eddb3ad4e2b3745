/** From what the user asked, the preset and the case, to every setting that a run depends on. */
import { kindOf, type PolicyName } from '../../model/future-cost/kinds.js';
import { assignPlants } from '../../model/inflows/basins.js';
import { driestYear } from '../../model/inflows/history.js';
import {
  DEFAULT_INFLOW_OPTIONS,
  DEFAULT_SAMPLING,
  defaultOptions,
  type InflowOptions,
  type Sampling,
} from '../../model/inflows/options.js';
import type { Basin } from '../../model/inflows/record.js';
import { InputError } from '../../model/input-error.js';
import type { Proxies } from '../../model/sddp/proxies.js';
import type { StopRule } from '../../model/sddp/stopping.js';
import type { Case } from '../../model/system/case.js';
import type { Feature } from '../../model/system/features.js';
import { indexByReference } from '../../model/system/names.js';
import type { Cvar, RunOfRiverBalance } from '../../model/system/system.js';
import type { WhatIf } from '../../model/system/what-if.js';
import { within } from '../case/mistake.js';
import {
  DEFAULT_STAGES,
  GUIDE_MULTIPLES,
  GUIDE_WEIGHT,
  pathsToLearnIn,
  presetOf,
  PRESETS,
  type Preset,
} from './presets.js';
import { secondsOf, type ModelName, type SettingsRequest } from './schema.js';

export const COMMANDS = ['train', 'roll', 'quality', 'inflows'] as const;
export type Command = (typeof COMMANDS)[number];

/** A tree's size and how much of it each cut solves. Only a quality study has more than one. */
export interface Variant {
  readonly openings: number;
  readonly proxies?: Proxies;
}

export interface Settings {
  readonly seed: number;
  readonly whatIf: WhatIf;
  readonly without: readonly Feature[];
  /** How a deck is read. Absent in runs of version 0.2 and before, which read it as `simple` does. */
  readonly hydraulics?: SettingsRequest['hydraulics'];
  readonly production: NonNullable<SettingsRequest['production']>;
  /** Absent in runs of version 0.2 and before: see the `System` field of this name. */
  readonly physicalFlows?: boolean;
  /** Absent: the case's own. */
  readonly runOfRiverBalance?: RunOfRiverBalance;
  /** Absent: kept. */
  readonly negativeInflows?: SettingsRequest['negativeInflows'];
  /** Absent: the case's own. */
  readonly cvar?: Cvar | 'off';
  readonly cvarFirstMonth: boolean;
  readonly inflows: InflowOptions;
  readonly basins?: readonly Basin[];
  readonly stages: number;
  readonly postStudy: number;
  readonly hasTerminalValue: boolean;
  readonly sampling: Sampling;
  readonly variants: readonly Variant[];
  /** Absent: cuts. */
  readonly policy?: PolicyName;
  readonly paths: number | 'all';
  /** Absent in runs of version 0.1, which had neither. */
  readonly dryPaths?: boolean;
  readonly cutsSkipTies?: boolean;
  /** Absent with cuts, and in runs of version 0.3 and before. */
  readonly mergeBlocks?: boolean;
  /** `weight` guides training. With `candidates`, simulation chooses the policy's weight among them. */
  readonly guide: { readonly weight: number; readonly candidates?: readonly number[]; readonly scenarios: number };
  /** In a roll, the first month's. */
  readonly stop: StopRule;
  readonly scenarios: number;
  readonly roll?: RollSettings;
  readonly quality?: { readonly trees: number; readonly checkpoints: readonly number[] };
}

export interface RollSettings {
  readonly series: readonly number[];
  readonly months: number;
  /** How many months of each series are left out of the fit that plans it. Absent: none. */
  readonly heldOutMonths?: number;
  readonly models: readonly ModelName[];
  readonly monthlyStop: StopRule;
  readonly focusStages: number;
  readonly freshTrees: boolean;
  readonly foresight: boolean;
  readonly ree: {
    readonly by: Preset['reeBy'];
    readonly stages: number;
    readonly shrinks: boolean;
    readonly openings: number;
    readonly stop: StopRule;
    readonly monthlyStop: StopRule;
  };
  readonly bridge: {
    readonly openings: number;
    readonly iterations: number;
    readonly grouping: InflowOptions['grouping'];
  };
}

export function resolveSettings(command: Command, request: SettingsRequest, study: Case): Settings {
  const policy = policyOf({ ...PRESETS[request.preset ?? 'quick'], ...request }, request, study);
  const chosen: Preset = { ...presetOf(request, policy), ...request, policy };
  const { system, inflows } = study;
  const stages = chosen.stages ?? Math.min(DEFAULT_STAGES, system.studyMonths);
  const wholeCase = command !== 'roll' && !request.preset && !request.stages && !request.terminalRun;
  // What pays on a real system would keep a small case from its exact optimum, or only slow it.
  const isLarge = study.source !== 'native' && chosen.paths !== 'all';
  const stop = stopRuleOf(command, request, chosen);
  const production = chosen.production ?? (system.headDependent ? 'planes' : 'constant');
  const postStudy = chosen.postStudy ?? (wholeCase ? system.studyMonths + system.postStudyMonths - stages : 0);
  // The test of the gap needs the costs of many paths, and merged ones have none that count.
  const mergeBlocks = kindOf({ policy }).learner !== undefined && (chosen.mergeBlocks ?? (isLarge && stop.gap === undefined));
  const learningSeconds = command === 'train' && kindOf({ policy }).learner && !request.paths && stop.seconds;
  return {
    seed: chosen.seed,
    whatIf: chosen.whatIf ?? {},
    without: [...new Set(chosen.without)].sort(),
    hydraulics: study.source === 'newave' ? (chosen.hydraulics ?? 'newave') : undefined,
    production,
    physicalFlows: true,
    runOfRiverBalance: chosen.runOfRiverBalance ?? system.runOfRiverBalance ?? 'block',
    negativeInflows: chosen.negativeInflows ?? 'keep',
    cvar: chosen.cvar,
    cvarFirstMonth: chosen.cvarFirstMonth ?? false,
    inflows: inflowOptionsOf(chosen, study),
    basins: basinsOf(chosen, study),
    stages,
    postStudy,
    hasTerminalValue: chosen.terminalRun !== undefined,
    sampling: chosen.sampling ?? DEFAULT_SAMPLING,
    // Proxies can leave the bound short of the optimum, which a case that states its openings is there to find.
    variants: variantsOf(
      command,
      inflows.stated || chosen.paths === 'all' ? { ...chosen, proxies: request.proxies ?? 'all' } : chosen,
    ),
    policy: policy === 'cuts' ? undefined : policy,
    paths: learningSeconds
      ? pathsToLearnIn(learningSeconds, { stages, postStudy, hasPlanes: production === 'planes', mergeBlocks })
      : chosen.paths,
    dryPaths: chosen.dryPaths ?? isLarge,
    cutsSkipTies: chosen.cutsSkipTies ?? isLarge,
    mergeBlocks: mergeBlocks || undefined,
    guide: guideOf(chosen, study),
    stop,
    scenarios: command === 'inflows' ? (request.scenarios ?? 2000) : chosen.scenarios,
    ...(command === 'roll' && rollOf(request, chosen, study, stages, stop)),
    ...(command === 'quality' && { quality: qualityOf(chosen, stop) }),
  };
}

/** Cuts reach the optimum of a small case, and whoever speaks of the guide means cuts. A real system is better off with curves. */
function policyOf({ policy, guide, paths }: Preset, request: SettingsRequest, { source }: Case): PolicyName {
  const meansCuts = source === 'native' || paths === 'all' || (guide ?? request.guideScenarios) !== undefined;
  if (policy === undefined) return meansCuts ? 'cuts' : 'curves';
  if (policy !== 'cuts' && (request.guide || paths === 'all')) {
    throw new InputError(
      `${request.guide ? '--guide' : '--paths all'} is for cuts, not for --policy ${policy}. Leave out one of them.`,
    );
  }
  return policy;
}

function inflowOptionsOf(chosen: Preset, study: Case): InflowOptions {
  const usual = defaultOptions(chosen.inflowModel ?? DEFAULT_INFLOW_OPTIONS.model, study);
  const [from, to] = chosen.history?.split('-').map(Number) ?? [];
  return {
    model: usual.model,
    shares: chosen.shares ?? usual.shares,
    grouping: chosen.grouping ?? usual.grouping,
    maxOrder: chosen.maxOrder ?? usual.maxOrder,
    annualTerm: chosen.annualTerm ?? usual.annualTerm,
    ...(chosen.history !== undefined && { history: { from, to } }),
  };
}

function basinsOf({ basins }: Preset, { system: { hydros } }: Case): Basin[] | undefined {
  if (!basins) return undefined;
  const indexOf = indexByReference('hydro plant', hydros);
  const coded = within('basins', () =>
    basins.map(({ name, plants }) => ({
      name,
      plants: [...new Set(plants.map((plant) => hydros[indexOf(plant)].code))],
    })),
  );
  within('basins', () => assignPlants(hydros, coded));
  return coded;
}

function variantsOf(command: Command, chosen: Preset): Variant[] {
  const variants = [...new Set([chosen.openings].flat())].flatMap((openings) =>
    [...new Set([chosen.proxies].flat())].map((given): Variant => {
      if (given === 'all') return { openings };
      const [from, to = from] = String(given).split('..').map(Number);
      if (to < from) throw new InputError(`--proxies ${given} shrinks. Give the smaller number first.`);
      return { openings, proxies: { rule: chosen.proxyRule, from, to, growth: chosen.proxyGrowth } };
    }),
  );
  if (variants.length > 1 && command !== 'quality') {
    throw new InputError('Lists of openings or proxies are for "cascata quality". Give one value of each.');
  }
  return variants;
}

/** Models are compared under one dispatch, so a comparison does not choose a weight for each. */
function guideOf({ guide, guideScenarios, model, policy }: Preset, { source }: Case): Settings['guide'] {
  const wanted =
    guide ?? (source === 'native' || policy !== 'cuts' ? 0 : model?.includes('ree') ? GUIDE_WEIGHT : 'auto');
  if (wanted !== 'auto') return { weight: wanted, scenarios: guideScenarios };
  if (model?.includes('ree')) throw new InputError('--guide auto needs a policy on plants. With ree, give a weight.');
  const candidates = GUIDE_MULTIPLES.map((multiple) => multiple * GUIDE_WEIGHT);
  return { weight: GUIDE_WEIGHT, candidates, scenarios: guideScenarios };
}

/** The most iterations of a training that was given a goal which it may never reach. */
const ITERATION_CAP = 10_000;

function stopRuleOf(command: Command, request: SettingsRequest, chosen: Preset): StopRule {
  const { timeLimit, stall, stallTolerance, stopGap, checkpoints, paths } = chosen;
  const hasGoal = command === 'train' && (paths === 'all' || (stall ?? stopGap) !== undefined);
  const unasked =
    command === 'train' && timeLimit !== undefined ? undefined : hasGoal ? ITERATION_CAP : chosen.iterations;
  return {
    iterations: request.iterations ?? (command === 'quality' && checkpoints ? Math.max(...checkpoints) : unasked),
    seconds: timeLimit === undefined ? undefined : secondsOf(timeLimit),
    stall: stall === undefined ? undefined : { iterations: stall, tolerance: stallTolerance },
    gap: stopGap,
  };
}

/** Unless given, the series is the driest three years on record. */
const DEFAULT_SERIES_MONTHS = 36;

function rollOf(request: SettingsRequest, chosen: Preset, study: Case, stages: number, stop: StopRule) {
  const { freshTrees, months } = chosen;
  const first = request.iterations ?? chosen.iterations;
  const monthly = request.monthlyIterations ?? (freshTrees ? first : Math.min(first, chosen.monthlyIterations));
  const limited = (iterations: number, part: number): StopRule => ({
    ...stop,
    iterations,
    seconds: stop.seconds && (stop.seconds * part) / (first + monthly * (months - 1)),
  });
  const reeFirst =
    request.reeIterations ??
    Math.ceil((chosen.reeIterations * first) / presetOf(request, chosen.policy ?? 'cuts').iterations);
  const models = [...new Set(chosen.model ?? (['plants'] as const))];
  const roll: RollSettings = {
    series: [...new Set(chosen.series ?? [driestYear(study, DEFAULT_SERIES_MONTHS)])],
    months,
    ...(chosen.holdOut && { heldOutMonths: months }),
    models,
    monthlyStop: limited(monthly, monthly),
    focusStages: chosen.focusStages,
    freshTrees,
    foresight: chosen.foresight ?? models.includes('ree'),
    ree: {
      by: chosen.reeBy,
      stages: chosen.reeStages ?? stages + (chosen.postStudy ?? 0),
      shrinks: chosen.reeShrinks,
      openings: chosen.reeOpenings,
      stop: limited(reeFirst, first),
      monthlyStop: limited(Math.ceil((reeFirst * monthly) / first), monthly),
    },
    bridge: { openings: chosen.bridgeOpenings, iterations: chosen.bridgeIterations, grouping: chosen.bridgeGrouping },
  };
  return { roll, stop: limited(first, first) };
}

function qualityOf({ trees, checkpoints = [], iterations }: Preset, stop: StopRule): NonNullable<Settings['quality']> {
  const last = stop.iterations ?? iterations;
  return { trees, checkpoints: [...new Set([...checkpoints.filter((k) => k < last), last])].sort((a, b) => a - b) };
}
