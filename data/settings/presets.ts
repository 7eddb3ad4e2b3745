import { kindOf, type PolicyName } from '../../model/future-cost/kinds.js';
import { PER_PATH_PAST_THE_STUDY } from '../../model/sddp/method.js';
import { FINE_FACTOR, PATHS_TO_BUILD } from '../../model/sddp/pace.js';
import { FEATURES } from '../../model/system/features.js';
import type { PRESET_NAMES, SettingsRequest } from './schema.js';

/** What a preset leaves out comes from the case: its risk measure, production model, inflow model and horizon. */
const quick = {
  seed: 1,
  openings: 20,
  paths: 16,
  proxies: 6,
  proxyRule: 'centroid',
  proxyGrowth: 1,
  guideScenarios: 40,
  iterations: 20,
  stallTolerance: 1e-4,
  months: 36,
  monthlyIterations: 2,
  focusStages: 24,
  freshTrees: false,
  reeBy: 'ree',
  reeShrinks: false,
  reeOpenings: 20,
  reeIterations: 40,
  bridgeOpenings: 100,
  bridgeIterations: 5,
  bridgeGrouping: 'basin',
  trees: 10,
  scenarios: 200,
} as const satisfies SettingsRequest;

export type Preset = SettingsRequest & Required<Pick<SettingsRequest, keyof typeof quick>>;

const night: Preset = {
  ...quick,
  openings: 50,
  paths: 128,
  proxies: 12,
  guideScenarios: 200,
  iterations: 30,
  monthlyIterations: 10,
  reeIterations: 30,
  bridgeOpenings: 1000,
  scenarios: 1000,
};

const thesis: Preset = {
  ...quick,
  cvar: 'off',
  production: 'constant',
  runOfRiverBalance: 'block',
  without: FEATURES.filter((feature) => feature !== 'min-outflow'),
  inflowModel: 'par',
  shares: 'shifted',
  maxOrder: 6,
  annualTerm: false,
  sampling: 'monte-carlo',
  openings: 200,
  paths: 200,
  proxies: 40,
  proxyRule: 'random',
  dryPaths: false,
  guide: 0,
  iterations: 40,
  freshTrees: true,
  reeBy: 'submarket',
  reeStages: 120,
  reeShrinks: true,
  reeIterations: 45,
  bridgeOpenings: 1000,
  bridgeGrouping: 'plant',
  scenarios: 2500,
};

export const PRESETS: Record<(typeof PRESET_NAMES)[number], Preset> = { quick, night, thesis };

/** Curves are fitted to the states of one iteration at a time, so they take few iterations of many paths. */
const withCurves = {
  quick: { paths: 512, iterations: 1, monthlyIterations: 1, focusStages: 4, reeIterations: 1, bridgeIterations: 1 },
  night: { paths: 2048, iterations: 2, monthlyIterations: 1, focusStages: 6, reeIterations: 2, bridgeIterations: 1 },
  thesis: {},
};

export function presetOf({ preset = 'quick' }: SettingsRequest, policy: PolicyName): Preset {
  return { ...PRESETS[preset], ...(kindOf({ policy }).learner && withCurves[preset]) };
}

/** With fewer, the few droughts among the states decide the fit. */
export const FEWEST_PATHS_TO_LEARN = 48;

/** Seconds that two cores take for a month of a rough path on a real deck. */
const LEARNING = { perPath: 0.0025, planesFactor: 1.8, byBlockFactor: 2 };
/** Each takes 7 kB a month until its iteration ends. */
const MOST_PATHS_TO_LEARN = 2048;
/** With time for fewer rough paths than this, a share of them would give too poor a policy to refine. */
const FEWEST_PATHS_TO_REFINE = 384;
/** The share of the time for a first iteration that others follow, and the most paths that it can use. */
const FIRST = { share: 1 / 6, mostPaths: 256 };

interface Learning {
  readonly stages: number;
  readonly postStudy: number;
  readonly hasPlanes: boolean;
  readonly mergeBlocks: boolean;
  /** Whether there may be more than one iteration. */
  readonly mayRefine: boolean;
}

/**
 * A time limit buys a short rough iteration, and then as many paths as the fewest fine ones have room for, on two cores.
 * A faster machine adds iterations, and a slower one shortens the last.
 */
export function pathsToLearnIn(seconds: number, work: Learning): { paths: number; firstPaths?: number } {
  const { stages, postStudy, hasPlanes, mergeBlocks, mayRefine } = work;
  const planes = hasPlanes ? LEARNING.planesFactor : 1;
  const months = stages + postStudy / (mergeBlocks ? PER_PATH_PAST_THE_STUDY : 1);
  const perPath = months * LEARNING.perPath * planes * (mergeBlocks ? 1 : LEARNING.byBlockFactor * planes);
  const perIteration = (stages + postStudy) * PATHS_TO_BUILD * LEARNING.perPath * planes;
  const rounded = (paths: number) => Math.max(FEWEST_PATHS_TO_LEARN, 16 * Math.floor(paths / 16));
  const rough = (seconds - perIteration) / perPath;
  if (!mayRefine || rough < FEWEST_PATHS_TO_REFINE) return { paths: rounded(Math.min(rough, MOST_PATHS_TO_LEARN)) };
  const firstPaths = rounded(Math.min(FIRST.mostPaths, FIRST.share * rough));
  const left = (rough - firstPaths) * perPath;
  const iterations = Math.ceil(left / (perIteration + MOST_PATHS_TO_LEARN * FINE_FACTOR * perPath));
  return { paths: rounded((left / iterations - perIteration) / (FINE_FACTOR * perPath)), firstPaths };
}

/** The most months that a policy covers unless `stages` says otherwise. */
export const DEFAULT_STAGES = 60;

/** In R$/MWh. With "auto", training uses it, and the policy takes the multiple of it that simulates cheapest. */
export const GUIDE_WEIGHT = 40;
export const GUIDE_MULTIPLES = [0, 0.25, 0.5, 1, 2];
