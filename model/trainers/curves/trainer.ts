/** Decisions rest on curves that are fitted to sampled water values. A few of the paths also give cuts, for the bound. */
import { z } from 'zod';
import { packCurves, unpackCurves } from '../../future-cost/curves/curves.js';
import { curves } from '../../future-cost/curves/kind.js';
import { CUT_UNITS } from '../cuts/passes.js';
import { resolveCuts } from '../cuts/trainer.js';
import { MAX_PATHS } from '../paths.js';
import type { Trainer } from '../trainer.js';
import { fit, sample } from './learning.js';
import { CURVES_TUNING, FORWARD_PATHS, type CurvesMethod, type CurvesSettings } from './method.js';
import { firstPrice, noise } from './noise.js';
import { effort, FEWEST_PATHS, nextOverDone, pathsThatFit, pilotFor, SIZED_BY_THE_CLOCK } from './pace.js';
import { passes } from './passes.js';
import { forward } from './paths.js';
import { tangentsOf } from './sample.js';

const shape = {
  firstPaths: z
    .int()
    .min(1)
    .max(MAX_PATHS)
    .describe('in "train", the paths of the first iteration; --paths by default'),
  pilotPaths: z
    .int()
    .min(0)
    .max(MAX_PATHS)
    .describe('paths of the pilot that shows the first iteration where states go; with 0, that iteration is rough'),
  forwardPaths: z
    .enum(FORWARD_PATHS)
    .describe("how half the paths are drawn: by CVaR's weights, leaning towards drought, or fairly"),
  mergeBlocks: z
    .boolean()
    .describe('learn on months whose load blocks are merged into one; on for a deck, unless --no-merge-blocks'),
};

const QUICK = {
  paths: 256,
  iterations: 1,
  monthlyIterations: 1,
  focusStages: 4,
  reeIterations: 1,
  bridgeIterations: 1,
};

export const curvesTrainer: Trainer<CurvesSettings, CurvesMethod, typeof shape> = {
  futureCost: curves,
  shape,
  // An iteration costs much whatever its paths, so curves take few iterations of many.
  presets: {
    quick: QUICK,
    // Fair paths meet scarcity only where the policy runs into it, so they must follow curves that were fitted to fair paths.
    operator: { ...QUICK, paths: 64, iterations: 3 },
    night: { paths: 2048, iterations: 2, monthlyIterations: 1, focusStages: 6, reeIterations: 2, bridgeIterations: 1 },
  },
  resolve(asked: Partial<CurvesSettings>, occasion) {
    const { trainsOnce, isLarge, pathsWereAsked, stop } = occasion;
    // The test of the gap needs the costs of many paths, and merged ones have none that count.
    const { mergeBlocks = isLarge && stop.gap === undefined, forwardPaths = 'weighted' } = asked;
    const sized = !pathsWereAsked && stop.seconds && stop.iterations === undefined ? SIZED_BY_THE_CLOCK : undefined;
    const paths = sized?.paths ?? occasion.paths;
    const firstPaths = (trainsOnce ? asked.firstPaths : undefined) ?? sized?.firstPaths;
    const pilotPaths = asked.pilotPaths ?? pilotFor(firstPaths ?? Number(paths));
    const bound = resolveCuts(asked, occasion);
    const tuning = { ...bound.tuning, curves: CURVES_TUNING };
    return { policy: 'curves', paths, firstPaths, pilotPaths, forwardPaths, mergeBlocks, ...bound, tuning };
  },
  asAsked({ firstPaths, pilotPaths, forwardPaths, mergeBlocks, cutsSkipTies }) {
    return { firstPaths, pilotPaths, forwardPaths, mergeBlocks, cutsSkipTies };
  },
  poolsSamples: true,
  fewestPaths: FEWEST_PATHS,
  methodOf(own, plan, { stages, postStudy, isRiskAverse }) {
    const { policy, firstPaths, forwardPaths, mergeBlocks, dryPaths, cutsSkipTies, tuning } = own;
    const studyStages = mergeBlocks && postStudy > 0 && stages > postStudy ? stages - postStudy : undefined;
    const start = { firstPaths, pilotPaths: plan.inherits ? 0 : own.pilotPaths, startsFine: own.pilotPaths > 0 };
    const pilot = start.pilotPaths > 0 && isRiskAverse && forwardPaths === 'weighted' && { waryPilot: true };
    const bound = { dryPaths, cutsSkipTies, setsPenaltiesApart: !isRiskAverse };
    return { ...plan, policy, ...start, ...pilot, forwardPaths, mergeBlocks, studyStages, ...bound, tuning };
  },
  revisitsAll({ tuning }, { t, stages, focus }) {
    const { monthsBetweenWholeFits, fewestStagesPastFocus } = tuning.curves.inheritance;
    return t % monthsBetweenWholeFits === 0 || stages < focus + fewestStagesPastFocus;
  },

  units: { forward, sample, fit, noise, firstPrice, ...CUT_UNITS },
  passes,
  unguidedCosts: (_, { pathCosts }) => pathCosts,
  asFirstGuess: (learned) => packCurves({ ...unpackCurves(learned), evidence: 0 }),
  asCuts({ tuning }, problem, index, learned, key) {
    return tangentsOf(problem, index, unpackCurves(learned), key, tuning.curves.sample);
  },

  effort,
  nextOverDone,
  pathsThatFit,
};
