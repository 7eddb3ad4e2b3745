import type { StreamKey } from '../random.js';

export const PROXY_RULES = ['centroid', 'random'] as const;

/** How a policy is trained, as plain JSON data. Iterations count from 1. */
export interface Method {
  /** Every random stream of the training starts with it. */
  readonly key: StreamKey;
  /** Forward paths in each iteration. */
  readonly paths: number;
  /** Whether the paths are all those of the tree, as in deterministic DDP, rather than a sample. */
  readonly everyPath: boolean;
  /** How many openings are solved for each cut. Absent: all. */
  readonly proxies?: Proxies;
  /** The storage guide's weight on some forward paths. */
  readonly guideWeight: number;
  /** Whether half the forward paths lean towards dry openings. */
  readonly dryPaths?: boolean;
  /** Whether cuts leave out the prices that only settle ties. */
  readonly cutsSkipTies?: boolean;
  /** When given, iterations after the first go only this many stages deep, and lean on the cuts beyond. */
  readonly focusStages?: number;
}

export interface Proxies {
  readonly rule: (typeof PROXY_RULES)[number];
  readonly from: number;
  readonly to: number;
  /** Added with each iteration, from `from` up to `to`. */
  readonly growth: number;
}

export function proxyCount({ proxies }: Method, iteration: number): number {
  return proxies ? Math.min(proxies.to, Math.floor(proxies.from + proxies.growth * (iteration - 1))) : Infinity;
}

export function stagesVisited({ focusStages }: Method, iteration: number, stages: number): number {
  return iteration > 1 && focusStages ? Math.min(focusStages, stages) : stages;
}

/**
 * Most of a system's cost lies in droughts that fair draws seldom meet. A cut is valid wherever it is made, so every
 * other path goes looking for them.
 */
export function isDryPath({ dryPaths = false, everyPath }: Method, iteration: number, path: number): boolean {
  return dryPaths && !everyPath && (path + iteration) % 2 === 0;
}

/** A bound converges only if some paths go unguided: every other one, or among dry paths a fair and a dry one in eight. */
export function guideWeightOn(method: Method, iteration: number, path: number): number {
  const turn = path + iteration;
  const isGuided = method.dryPaths ? turn % 8 >= 2 : turn % 2 === 0;
  return isGuided && !method.everyPath ? method.guideWeight : 0;
}

const RUN_AHEAD = 2;

/**
 * How many of the `made` cuts that this iteration adds to a stage are seen by that stage's `trial`th solve. The first
 * few trials do without the last few cuts, so that threads need not wait at the stage barrier. The rule does not
 * depend on the threads, and so neither do the results.
 */
export function cutsSeen(method: Method, trial: number, made: number): number {
  const missed = method.everyPath ? 0 : Math.min(RUN_AHEAD, made - 1) - trial;
  return made - Math.max(0, missed);
}
