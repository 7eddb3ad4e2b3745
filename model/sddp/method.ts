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
  /** For a kind that learns: those of the first iteration, which need only show where states go. Absent: `paths`. */
  readonly firstPaths?: number;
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
  /** For a kind that learns: whether all but the paths with cuts meet months whose load blocks are merged into one. */
  readonly mergeBlocks?: boolean;
  /** With `mergeBlocks`: the later stages only value the water left, and most paths end before them. */
  readonly studyStages?: number;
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

export function pathsIn({ paths, firstPaths = paths }: Method, iteration: number): number {
  return iteration === 1 ? firstPaths : paths;
}

/** The method of an iteration that a time limit may have left with fewer `paths`. */
export const shortened = (method: Method, paths = method.paths): Method => ({ ...method, paths });

const everyPathIn = (method: Method, iteration: number) =>
  Array.from({ length: pathsIn(method, iteration) }, (_, path) => path);

/**
 * Where decisions rest on something learned, cuts only give the bound, and are made on one path in `perCut`. Paths go
 * through a stage in groups, each solve starting where the last one ended. Merged months are several times cheaper.
 */
const PATHS = { byBlock: { perCut: 16, perGroup: 16 }, merged: { perCut: 256, perGroup: 32 } };

export function pathsWithCuts({ futureCost, paths, mergeBlocks }: Method): number {
  return futureCost.learner ? Math.ceil(paths / PATHS[mergeBlocks ? 'merged' : 'byBlock'].perCut) : paths;
}

/** Whether a path meets the real months. Only then do its costs and bases say anything of the policy. */
export const isInFull = (method: Method, path: number): boolean => !method.mergeBlocks || path < pathsWithCuts(method);

/** The units of a forward pass, and of learning. No group has both paths in full and merged ones. */
export function groupsOfPaths(method: Method, iteration: number): number[][] {
  const { futureCost, mergeBlocks } = method;
  const size = futureCost.learner ? PATHS[mergeBlocks ? 'merged' : 'byBlock'].perGroup : 1;
  const all = everyPathIn(method, iteration);
  return [true, false].flatMap((inFull) => {
    const alike = all.filter((path) => isInFull(method, path) === inFull);
    return Array.from({ length: Math.ceil(alike.length / size) }, (_, i) => alike.slice(i * size, (i + 1) * size));
  });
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

/** Of so many paths, about one goes on past the `studyStages`, but no fewer than `FEWEST_PAST_THE_STUDY`. */
export const PER_PATH_PAST_THE_STUDY = 4;
const FEWEST_PAST_THE_STUDY = 64;

/** For the group that begins with `path`. */
export function stagesOfGroup({ method, iteration, path }: PathOfTraining, stages: number): number {
  const goesOn = path < Math.max(FEWEST_PAST_THE_STUDY, pathsIn(method, iteration) / PER_PATH_PAST_THE_STUDY);
  return Math.min(stagesVisited(method, iteration, stages), goesOn ? stages : (method.studyStages ?? stages));
}

export function guideWeightOn({ method, iteration, path }: PathOfTraining): number {
  return method.sampling.plan(iteration, path).guided ? method.guideWeight : 0;
}

/** The paths whose costs say what the policy costs. */
export function fairPaths(method: Method, iteration: number): number[] {
  const all = everyPathIn(method, iteration);
  return all.filter((path) => isInFull(method, path) && method.sampling.plan(iteration, path).fair);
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
