/** How a policy is trained. Iterations count from 1. */
import type { StreamKey } from '../random.js';
import type { Proxies } from './proxies.js';
import { halfDry, monteCarlo, wholeTree, type SamplingScheme } from './sampling.js';

export interface Method {
  /** Every random stream of the training starts with it. */
  readonly key: StreamKey;
  /** Forward paths in each iteration. */
  readonly paths: number;
  readonly sampling: SamplingScheme;
  /** Absent: every opening is solved for each cut. */
  readonly proxies?: Proxies;
  /** The storage guide's weight on the guided forward paths. */
  readonly guideWeight: number;
  /** Whether cuts leave out the prices that only settle ties. */
  readonly cutsSkipTies?: boolean;
  /** When given, iterations after the first go only this many stages deep, and lean on the cuts beyond. */
  readonly focusStages?: number;
}

/** A method as problem.json has it. */
export interface StoredMethod extends Omit<Method, 'sampling'> {
  readonly everyPath: boolean;
  readonly dryPaths?: boolean;
}

export function methodFrom({ everyPath, dryPaths, ...method }: StoredMethod): Method {
  return { ...method, sampling: everyPath ? wholeTree : dryPaths ? halfDry : monteCarlo };
}

/** One forward path, or a cut that is made on it. */
export interface PathOfTraining {
  readonly method: Method;
  readonly iteration: number;
  readonly path: number;
}

export function stagesVisited({ focusStages }: Method, iteration: number, stages: number): number {
  return iteration > 1 && focusStages ? Math.min(focusStages, stages) : stages;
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
