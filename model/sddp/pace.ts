/** What a training's time so far says of its next iteration. `seconds` is what the whole of `history` took. */
import { grainOf } from '../future-cost/kind.js';
import { sum } from '../sum.js';
import { pathsIn, type Method } from './method.js';
import type { IterationSummary } from './stopping.js';

/** What a path of a fine iteration takes, over one of the rough first. */
export const FINE_FACTOR = 2;
/** A month's LPs and its fit take as long as this many rough paths through it. */
export const PATHS_TO_BUILD = 60;
/** A simulation solves each month from a new state, which takes about this many times a training's mean solve. */
const SIMULATION_SLOWER = 2.5;

/** In rough paths. */
const workOf = (paths: number, iteration: number) =>
  PATHS_TO_BUILD + paths * (grainOf(iteration) === 'fine' ? FINE_FACTOR : 1);

const pathsTaken = (method: Method, { iteration, shortenedTo }: IterationSummary) =>
  shortenedTo ?? pathsIn(method, iteration);

const workDone = (method: Method, history: readonly IterationSummary[]) =>
  sum(history.map((done) => workOf(pathsTaken(method, done), done.iteration)));

/** The training's time after one more iteration in full, and then a simulation of so many months. */
export function secondsAfterNext(
  method: Method,
  history: readonly IterationSummary[],
  seconds: number,
  monthsToSimulate: number,
): number {
  const solves = sum(history.map(({ lpSolves }) => lpSolves));
  const next = method.futureCost.learner
    ? workOf(method.paths, history.length + 1) / workDone(method, history)
    : history[history.length - 1].lpSolves / solves;
  return seconds * (1 + next + (SIMULATION_SLOWER * monthsToSimulate) / solves);
}

/** A shortened iteration has at least this fraction of the paths of the one before. */
const LEAST_OF_THE_LAST = 0.75;

/**
 * After a short first iteration, the others are meant to fill the time. Where the next would not fit in the limit, these
 * are the paths that would. Far fewer than the last had would add more noise than detail, so then there are none.
 */
export function pathsThatFit(
  method: Method,
  history: readonly IterationSummary[],
  seconds: number,
  limit: number,
): number | undefined {
  if (method.firstPaths === undefined) return undefined;
  const fewest = LEAST_OF_THE_LAST * pathsTaken(method, history[history.length - 1]);
  const paths = Math.floor(((limit / seconds - 1) * workDone(method, history) - PATHS_TO_BUILD) / FINE_FACTOR);
  return paths >= fewest && paths < method.paths ? paths : undefined;
}
