/** How curves are learned. A run stores these constants, and goes on with its own when those here change. */
import type { Problem } from '../../sddp/problem.js';
import type { CutMethod, CutSettings } from '../cuts/method.js';
import type { Iteration } from '../trainer.js';

/**
 * States that the storage guide leads to are only roughly those that the policy will go through, so a fit to them learns a
 * little about many. A fit to the policy's own states learns those closely. Under CVaR's weights the loss of a rough fit
 * adds up over the months to a third of what water is worth, so there even a pilot is fine.
 */
export type Grain = 'rough' | 'fine';

/** The number that the pilot goes by: the small iteration that a first one makes before it begins. */
export const PILOT = 0;

export const grainOf = ({ startsFine, waryPilot }: CurvesMethod, iteration: number): Grain =>
  iteration > 1 || (iteration === PILOT ? waryPilot : startsFine) ? 'fine' : 'rough';

export interface OfPilot {
  readonly isPilot?: boolean;
}

export const siteOf = <T extends Iteration<CurvesMethod>>(site: T, { isPilot }: OfPilot): T =>
  isPilot ? { ...site, iteration: PILOT } : site;

export const FORWARD_PATHS = ['weighted', 'leaning', 'fair'] as const;

export const CURVES_TUNING = {
  paths: {
    /** One path in `perCut` also gives cuts, for the bound. Each solve of a group starts where the last one ended. */
    byBlock: { perCut: 16, perGroup: 16 },
    merged: { perCut: 256, perGroup: 32 },
    /** Groups are what threads share out. Few paths are split into this many, in multiples of `leastGroup`. */
    fewestGroups: 8,
    leastGroup: 8,
    /** With merged blocks: whether the paths with cuts meet the real months, which takes two more LPs to be built in each. */
    cutsInFull: false,
    /** The openings that a group of merged paths draws for itself in each month. With 0, they take the tree's. */
    freshOpenings: 64,
    /** The post-study only values the water left, so one path in this many goes through it, and no fewer than these. */
    pastTheStudy: { oneIn: 4, fewest: 64 },
    /** Until a month has curves, the storage guide at this weight in R$/MWh takes paths through likely states. */
    firstGuideWeight: 100,
    /**
     * A policy under CVaR burns dear fuel long before its lakes are low, so a wary pilot's guide is raised by this share of λ
     * times the cost of a deficit. Paths that ran emptier than the policy's would leave all its water values low.
     */
    waryGuideShare: 0.15,
    /**
     * Paths that lean towards drought do so by this power. A fit is best where its samples are, so they lean only as far as
     * droughts that count: further under CVaR than under expected cost, and least for a stiff, rough fit.
     */
    lean: { rough: 1.35, fine: 1.7, underRisk: 2 },
  },
  sample: {
    /** Fresh openings for each group of states. Up to `smallTree` stated ones are all solved. */
    openings: 192,
    smallTree: 8,
    /** The inflows that each state meets. In the same time, more states with few inflows each give the better fit. */
    draws: 2,
    /** Whether states that are alike in energy meet inflows that differ, or each meets them by chance. */
    placesByEnergy: true,
    /** Whether inflows are ranked by what the curves pay for them at each state, or else by their energy. */
    ranksByCost: true,
    /** Draw k of n covers the openings up to this power of k/n, worst first. Dry ones vary most, so their strata are narrow. */
    stratumPower: 1.5,
    /**
     * As fractions of capacity: standard deviations for each reservoir and for all together, and how far all are lowered.
     * Rough states are lowered, since dry ones decide what water is worth. A policy's own states include those already.
     */
    shakes: { rough: { own: 0.15, common: 0.12, lower: 0.08 }, fine: { own: 0.07, common: 0.05, lower: 0 } },
    /** The planes that stand for curves on another system, over states this fraction of capacity from the first. */
    tangents: 1500,
    widestSwing: 0.35,
  },
  stocks: {
    /** The months of expected inflow that are added to each kind of stock. Each gives a curve of its own. */
    outlookMonths: {
      rough: { system: [2, 5, 12], region: [] as number[], submarket: [2, 8], river: [1, 6], floor: [3] },
      fine: { system: [2, 5, 12, 24], region: [2, 8, 20], submarket: [2, 8, 20], river: [1, 6, 18], floor: [3] },
    },
    /** A lag whose weight is under this fraction of the largest would only lengthen the LP's rows. */
    leastLagWeight: 1e-3,
  },
  fit: {
    /**
     * A rough fit with more rounds would follow its samples' noise. Each curve of energy begins with `firstShare` of its
     * members' mean water value. A step is a column of the LP, so one under `leastStep` of that value is dropped; with
     * `byWorth` that is divided by the root of the stock's share of all the water's worth.
     */
    detail: {
      rough: { knotCount: 12, rounds: 60, firstShare: 0.4, leastStep: 0.008, byWorth: false },
      fine: { knotCount: 64, rounds: 100, firstShare: 0.08, leastStep: 0.002, byWorth: true },
    },
    /** An update only multiplies, so every step begins above 0: as these fractions of a mean water value, or of energy. */
    firstSteps: { own: 0.02, water: 0.03, usableBelow: 0.05, usableAtTop: 0.7 },
    /** Knot k of n lies where this power of k/n of the samples are below it, so knots are close at the dry end. */
    knotPower: 2.3,
    /**
     * A knot lies this far from one sample towards the next. On the sample itself, every state between the two would get
     * the lower value: a loss of the values' range over twice the number of samples, in every month on the way back.
     */
    towardsNextSample: 0.5,
    /** The last knot lies this much of the samples' range further out, so that water is never worthless by chance. */
    lastKnotBeyond: 0.3,
    /** Usable energy moves the stocks of energy, so their knots are placed again this often. After the last time it is fixed. */
    roundsPerPlacing: 20,
    /** In these the steps that are left make up for those dropped. A loss of value would grow with each month back. */
    roundsAfterPruning: 15,
    /**
     * Where a submarket's reservoirs are full in every sample, its usable energy can shrink and its curves grow without end,
     * which would give lower levels absurd values. So no curve of energy is steeper than this many times its dearest sample.
     */
    mostOverSamples: 100,
    /** Those of a fit to half the samples, which only measures noise. */
    roundsForNoise: 40,
    /**
     * A fit gives water less at new states than at its own samples, and the months on the way back add that up. Fits to
     * half the samples measure it, up to `most`. It halves as their number doubles, so the whole fit is raised by half of it.
     */
    shortfall: { share: 0.5, most: 0.06 },
    /** These first and last rounds take plain updates, which are sure to descend. The others take bolder ones. */
    plainRounds: { first: 5, last: 3 },
  },
  inheritance: {
    /** After a rough first iteration, a fine fit to this many states ignores the earlier curves. Otherwise samples add up. */
    statesToStandAlone: 128,
    /** Whether earlier curves first move with the later months' that they rest on, so that a far month's error is mended too. */
    followsLaterMonths: true,
    /** In a roll the state moves on, so the samples of all earlier months count for at most this many of this month's. */
    mostMonths: 5,
    /** Curves that were fitted nearer than this to the end of their horizon are forgotten when that end moves. */
    monthsToForgetTheEnd: 36,
    /** Curves go stale at the far end, so a roll fits all stages this often, and always where so few lie past its focus. */
    monthsBetweenWholeFits: 12,
    fewestStagesPastFocus: 24,
  },
  pace: {
    /** A fine path takes as long as this many rough ones, and a month's LPs and its fit as `pathsToBuild`. */
    fineFactor: 2,
    pathsToBuild: 60,
    /** An iteration with under this fraction of the last one's paths would add next to nothing. */
    leastOfTheLast: 0.15,
    /** Earlier curves are only carried over at the new states, so one with under this fraction of the first's would lose detail. */
    leastOfTheFirst: 0.75,
    /** The pace so far says little of an iteration that is `beyond` times as long as all before, so it gets this share of the time. */
    longLeap: { beyond: 3, share: 0.65 },
  },
};

export type CurvesTuning = typeof CURVES_TUNING;

/** Those of cuts are for the bound. */
export interface CurvesSettings extends CutSettings {
  readonly policy: 'curves';
  /** The paths of the first iteration. Absent: as many as the others. */
  readonly firstPaths?: number;
  /** With none, the first iteration is a rough one. */
  readonly pilotPaths: number;
  /** How half the paths are drawn: by CVaR's weights where there are any, leaning towards drought, or as fairly as the rest. */
  readonly forwardPaths: (typeof FORWARD_PATHS)[number];
  /** Whether all but the paths with cuts meet months whose load blocks are merged into one. */
  readonly mergeBlocks: boolean;
  readonly tuning: CutSettings['tuning'] & { readonly curves: CurvesTuning };
}

export interface CurvesMethod extends CurvesSettings, Omit<CutMethod, 'tuning'> {
  /** Whether the first iteration has a policy's own states: the pilot's, or those of inherited curves, which need no pilot. */
  readonly startsFine: boolean;
  /** Whether the pilot's paths are drawn with CVaR's weights. It then follows a far stronger guide, and its fit is fine. */
  readonly waryPilot?: boolean;
  /** With `mergeBlocks`: the stages before the post-study. */
  readonly studyStages?: number;
}

/** One stage in one iteration. */
export interface Step {
  readonly problem: Problem;
  readonly index: number;
  readonly grain: Grain;
  readonly tuning: CurvesTuning;
}

export const stepOf = ({ problem, method, iteration }: Iteration<CurvesMethod>, index: number): Step => {
  return { problem, index, grain: grainOf(method, iteration), tuning: method.tuning.curves };
};
