/** Sampling schemes: how an iteration's forward paths pick their openings, and which of them follow the storage guide. */
import { grainOf } from '../future-cost/kind.js';
import { pickOpening } from '../inflows/tree.js';
import type { Random } from '../random.js';
import type { Problem, Stage } from './problem.js';
import { driestFirst, inflowsOf } from './proxies.js';
import { riskAdjusted } from './statistics.js';

/** Gives a path's opening in each stage. It is asked for the stages in order. */
type Draw = (problem: Problem, path: number, random: Random) => (stage: number, lags: Float64Array) => number;

export interface PathPlan {
  readonly draw: Draw;
  readonly guided: boolean;
  /** Whether the draw is unbiased, so that the path's cost says what the policy costs. */
  readonly fair: boolean;
}

export interface SamplingScheme {
  plan(iteration: number, path: number): PathPlan;
  /** Whether the paths are all those of the tree, in the order that `costOverTree` takes. */
  readonly isExhaustive: boolean;
}

const byProbability: Draw =
  ({ stages }, _, random) =>
  (stage) =>
    pickOpening(stages[stage].openings, random());

/** Draws each month's place among the openings, driest first, as a power of a uniform number. */
const towardsDrought =
  (powerIn: (stage: Stage) => number): Draw =>
  ({ stages }, _, random) =>
  (index, lags) => {
    const [stage, uniform] = [stages[index], random()];
    if (stage.known) return 0;
    const order = driestFirst(stage, inflowsOf(stage, lags));
    const probability = Float64Array.from(order, (opening) => stage.openings.probability[opening]);
    return order[pickOpening({ probability }, uniform ** powerIn(stage))];
  };

/** Numbers the paths of the tree so that the last stage's opening changes fastest. */
const byNumber: Draw =
  ({ stages }, path) =>
  (stage) =>
    Math.floor(path / countPaths({ stages: stages.slice(stage + 1) })) % stages[stage].openings.probability.length;

/** Every path is a fair draw. The bound converges only if some go unguided, so every other one does. */
export const monteCarlo: SamplingScheme = {
  plan: (iteration, path) => ({ draw: byProbability, guided: (path + iteration) % 2 === 0, fair: true }),
  isExhaustive: false,
};

/**
 * Most of a system's cost lies in droughts that fair draws seldom meet. A cut is valid wherever it is made, so every
 * other path goes looking for them. Of eight paths, a fair and a dry one go unguided.
 */
export const halfDry: SamplingScheme = {
  plan(iteration, path) {
    const fair = (path + iteration) % 2 === 1;
    return { draw: fair ? byProbability : towardsDrought(() => 2), guided: (path + iteration) % 8 >= 2, fair };
  },
  isExhaustive: false,
};

/** The powers of `towardsDrought` when learning. A rough fit is too stiff to follow the worst droughts and the rest alike. */
const LEAN = { rough: 1.35, fine: 1.7, underRisk: 2 };

/**
 * A fit is best where its samples are, so for learning the dry paths lean only as far as droughts that count: less
 * under expected cost, and about as CVaR weighs them under CVaR. Two paths in a row are of one sort.
 */
export const forLearning: SamplingScheme = {
  plan(iteration, path) {
    const fair = path % 4 < 2;
    return {
      draw: fair ? byProbability : towardsDrought(({ risk }) => LEAN[risk ? 'underRisk' : grainOf(iteration)]),
      guided: false,
      fair,
    };
  },
  isExhaustive: false,
};

/** Deterministic DDP, for small trees. */
export const wholeTree: SamplingScheme = {
  plan: () => ({ draw: byNumber, guided: false, fair: true }),
  isExhaustive: true,
};

export function countPaths({ stages }: Pick<Problem, 'stages'>): number {
  return stages.reduce((paths, { openings }) => paths * openings.probability.length, 1);
}

/** The exact cost of a policy, from its discounted cost on every path, with the risk measure nested stage by stage. */
export function costOverTree({ stages }: Problem, pathCosts: readonly number[]): number {
  const [cost] = stages.reduceRight((costs, { openings: { probability }, risk }) => {
    const size = probability.length;
    return Array.from({ length: costs.length / size }, (_, node) =>
      riskAdjusted(probability, costs.slice(node * size, (node + 1) * size), risk),
    );
  }, pathCosts);
  return cost;
}
