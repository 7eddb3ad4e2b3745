/** How a policy is trained. Iterations count from 1. */
import type { FutureCostKind } from '../future-cost/kind.js';
import type { StreamKey } from '../random.js';
import type { Proxies } from './proxies.js';
import { forLearning, halfDry, monteCarlo, wholeTree, type SamplingScheme } from './sampling.js';

export interface Method {
  /** Every random stream of the training starts with it. */
  readonly key: StreamKey;
  /** Forward paths in each iteration. */
  readonly paths: number;
  readonly sampling: SamplingScheme;
  readonly futureCost: FutureCostKind;
  /** Absent: every opening is solved for each cut. */
  readonly proxies?: Proxies;
  /** The storage guide's weight on the guided forward paths. */
  readonly guideWeight: number;
  /** Whether cuts leave out the prices that only settle ties. */
  readonly cutsSkipTies?: boolean;
  /** Whether cuts leave out the penalties that no decision changes, which the bound then counts apart. */
  readonly setsPenaltiesApart?: boolean;
  /** When given, iterations go only this many stages deep, and lean on the policy beyond. The first of cuts goes all the way. */
  readonly focusStages?: number;
}

/** A method as problem.json has it. */
export interface StoredMethod extends Omit<Method, 'sampling' | 'futureCost'> {
  readonly everyPath: boolean;
  readonly dryPaths?: boolean;
}

export function methodFrom({ everyPath, dryPaths, ...method }: StoredMethod, futureCost: FutureCostKind): Method {
  const sampled = futureCost.learner ? forLearning : dryPaths ? halfDry : monteCarlo;
  return { ...method, futureCost, sampling: everyPath ? wholeTree : sampled };
}

/** Where decisions rest on something learned, cuts only give the bound, and are made on one path in this many. */
const PATHS_PER_CUT = 16;

export function pathsWithCuts({ futureCost, paths }: Method): number {
  return futureCost.learner ? Math.ceil(paths / PATHS_PER_CUT) : paths;
}

/** For learning, this many paths go through a stage together, each solve starting where the last one ended. */
const PATHS_PER_GROUP = 16;

/** The units of a forward pass, and of learning. */
export function groupsOfPaths({ futureCost, paths }: Method): number[][] {
  const size = futureCost.learner ? PATHS_PER_GROUP : 1;
  return Array.from({ length: Math.ceil(paths / size) }, (_, group) =>
    Array.from({ length: Math.min(size, paths - group * size) }, (_, i) => group * size + i),
  );
}

/** One forward path, or a cut that is made on it. */
export interface PathOfTraining {
  readonly method: Method;
  readonly iteration: number;
  readonly path: number;
}

export function stagesVisited({ focusStages, futureCost }: Method, iteration: number, stages: number): number {
  return (iteration > 1 || futureCost.learner) && focusStages ? Math.min(focusStages, stages) : stages;
}

export function guideWeightOn({ method, iteration, path }: PathOfTraining): number {
  return method.sampling.plan(iteration, path).guided ? method.guideWeight : 0;
}

export function fairPaths({ sampling, paths }: Method, iteration: number): number[] {
  return Array.from({ length: paths }, (_, path) => path).filter((path) => sampling.plan(iteration, path).fair);
}

const RUN_AHEAD = 2;

/**
 * The backward pass makes `made` new cuts for a stage, and then solves that stage's trial states. Returns how many of
 * those cuts the `trial`th solve uses. The first few do without the last few cuts, so that a thread need not wait for
 * another to finish the stage after. The rule does not depend on the threads, and so neither do the results.
 */
export function cutsSeen({ sampling }: Method, trial: number, made: number): number {
  const missed = sampling.isExhaustive ? 0 : Math.min(RUN_AHEAD, made - 1) - trial;
  return made - Math.max(0, missed);
}
