/** How long iterations of curves take, and so how many paths the time that is left buys. */
import type { IterationSummary } from '../../sddp/stopping.js';
import { sum } from '../../sum.js';
import type { Effort } from '../trainer.js';
import { grainOf, PILOT, type CurvesMethod } from './method.js';
import { depthOf, groupsOfPaths, pathsIn, pathsPastTheStudy, pathsWithCuts } from './paths.js';

const finer = (method: CurvesMethod, iteration: number) =>
  grainOf(method, iteration) === 'fine' ? method.tuning.curves.pace.fineFactor : 1;

const hasPilot = ({ pilotPaths }: CurvesMethod, iteration: number) => iteration === 1 && pilotPaths > 0;

/** In rough paths. */
function workOf(method: CurvesMethod, paths: number, iteration: number): number {
  const before = hasPilot(method, iteration) ? workOf(method, method.pilotPaths, PILOT) : 0;
  return before + method.tuning.curves.pace.pathsToBuild + paths * finer(method, iteration);
}

const pathsTaken = (method: CurvesMethod, { iteration, shortenedTo }: IterationSummary) =>
  shortenedTo ?? pathsIn(method, iteration);

const workDone = (method: CurvesMethod, history: readonly IterationSummary[]) =>
  sum(history.map((done) => workOf(method, pathsTaken(method, done), done.iteration)));

/** How much of the time left may be planned, where that is `times` the time spent. */
function trusted({ tuning }: CurvesMethod, times: number): number {
  const { beyond, share } = tuning.curves.pace.longLeap;
  return times > beyond ? share : 1;
}

export function nextOverDone(method: CurvesMethod, history: readonly IterationSummary[]): number {
  const times = workOf(method, method.paths, history.length + 1) / workDone(method, history);
  return times / trusted(method, times);
}

/** Without `firstPaths`, every iteration has the paths that were asked for. */
export function pathsThatFit(method: CurvesMethod, history: readonly IterationSummary[], spare: number) {
  if (method.firstPaths === undefined) return undefined;
  const { leastOfTheFirst, leastOfTheLast, pathsToBuild, fineFactor } = method.tuning.curves.pace;
  const last = pathsTaken(method, history[history.length - 1]);
  const fewest = Math.max(1, leastOfTheFirst * method.firstPaths, leastOfTheLast * last);
  const paths = Math.floor((spare * trusted(method, spare) * workDone(method, history) - pathsToBuild) / fineFactor);
  return paths >= fewest ? Math.min(paths, method.paths) : undefined;
}

/** In warm solves: a path's month with its samples and its part of the fit, and a month's LPs and fit whatever the paths. */
const SOLVES = { byBlock: 3.5, merged: 1.2, perMonth: 90 };
/** At its peak: samples, fits, and the merged months' LPs. */
const BYTES_PER_PLANT = 6e6;

export function effort(method: CurvesMethod, iteration: number, stages: number): Effort {
  const { mergeBlocks, studyStages = stages } = method;
  const [paths, depth] = [pathsIn(method, iteration), depthOf(method, stages)];
  const goingOn = pathsPastTheStudy(method, iteration) / paths;
  const meanDepth = depth < stages ? depth : studyStages + (stages - studyStages) * goingOn;
  const perPath = meanDepth * SOLVES[mergeBlocks ? 'merged' : 'byBlock'] * finer(method, iteration);
  const before = hasPilot(method, iteration) ? effort(method, PILOT, stages).solves : 0;
  return {
    paths,
    pathsWithCuts: pathsWithCuts(method, iteration),
    groups: groupsOfPaths(method, iteration).length,
    depth,
    meanDepth,
    solves: before + paths * perPath + depth * SOLVES.perMonth,
    bytesPerPlant: BYTES_PER_PLANT,
  };
}

/** With fewer, the few droughts among the states decide the fit. */
export const FEWEST_PATHS = 48;

/**
 * A time limit buys a short iteration, which shows the machine's pace, and then as many paths as fit. An iteration holds
 * 7 kB for each path and month until it ends, so a long time goes to several, whose samples add up.
 */
export const SIZED_BY_THE_CLOCK = { firstPaths: 64, paths: 2048 };

/** A pilot only shows where states go. It has this share of the paths that follow it, within these limits. */
export const pilotFor = (paths: number): number => Math.min(paths, 256, Math.max(32, Math.ceil(paths / 8)));
