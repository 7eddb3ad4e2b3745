/** The forward paths that curves are learned on: how they are drawn and grouped, and which months they meet. */
import { curves } from '../../future-cost/curves/kind.js';
import type { MonthPolicy } from '../../future-cost/kind.js';
import { randomStream, shuffled, type Random, type StreamKey } from '../../random.js';
import { forwardPaths, openStage } from '../../sddp/forward.js';
import { isRiskAverse, weighsRisk, withFreshOpenings, type Problem, type Stage } from '../../sddp/problem.js';
import { byProbability, byRisk, towardsDrought, type Draw } from '../../sddp/sampling.js';
import { inOneBlock } from '../../system/one-block.js';
import { inGroups, upTo, type Group } from '../paths.js';
import type { Iteration, Site } from '../trainer.js';
import { grainOf, PILOT, siteOf, type CurvesMethod, type OfPilot } from './method.js';

export const pathsIn = ({ paths, firstPaths = paths, pilotPaths }: CurvesMethod, iteration: number): number =>
  iteration === PILOT ? pilotPaths : iteration === 1 ? firstPaths : paths;

const sizesOf = ({ mergeBlocks, tuning }: CurvesMethod) => tuning.curves.paths[mergeBlocks ? 'merged' : 'byBlock'];

export const pathsWithCuts = (method: CurvesMethod, iteration: number): number =>
  iteration === PILOT ? 0 : Math.min(pathsIn(method, iteration), Math.ceil(method.paths / sizesOf(method).perCut));

/** Whether a path meets the real months. Only then do its costs and bases say anything of the policy. */
export const isInFull = (method: CurvesMethod, iteration: number, path: number): boolean =>
  !method.mergeBlocks || (method.tuning.curves.paths.cutsInFull && path < pathsWithCuts(method, iteration));

/** Unless all are fair, two paths in a row are drawn by probability, and the next two towards drought. */
export const isFair = ({ forwardPaths: kind }: CurvesMethod, path: number): boolean => kind === 'fair' || path % 4 < 2;

/** No group has both paths in full and merged ones. */
export function groupsOfPaths(method: CurvesMethod, iteration: number): number[][] {
  const [paths, { fewestGroups, leastGroup }] = [pathsIn(method, iteration), method.tuning.curves.paths];
  const size = Math.min(sizesOf(method).perGroup, leastGroup * Math.ceil(paths / fewestGroups / leastGroup));
  const alike = (inFull: boolean) => upTo(paths).filter((path) => isInFull(method, iteration, path) === inFull);
  return [true, false].flatMap((inFull) => inGroups(alike(inFull), size));
}

/** Alternate groups make two halves that share no random number. A lone group is all in the first. */
export const halvesOf = (groups: readonly number[][]): number[][][] =>
  [0, 1].map((half) => groups.filter((_, group) => group % 2 === half));

export const depthOf = ({ focusStages }: CurvesMethod, stages: number): number =>
  Math.min(focusStages ?? stages, stages);

export function pathsPastTheStudy(method: CurvesMethod, iteration: number): number {
  const [paths, { oneIn, fewest }] = [pathsIn(method, iteration), method.tuning.curves.paths.pastTheStudy];
  return Math.min(paths, Math.max(fewest, paths / oneIn));
}

/** For the group that begins with `path`. */
export function stagesOfGroup(method: CurvesMethod, iteration: number, path: number, stages: number): number {
  const goesOn = path < pathsPastTheStudy(method, iteration);
  return Math.min(depthOf(method, stages), goesOn ? stages : (method.studyStages ?? stages));
}

function firstGuideWeight({ problem: { stages, system }, method, iteration }: Iteration<CurvesMethod>): number {
  const { firstGuideWeight: least, waryGuideShare } = method.tuning.curves.paths;
  if (iteration !== PILOT || !method.waryPilot) return least;
  const lambda = Math.max(...stages.map(({ risk }) => (risk && weighsRisk(risk) ? risk.lambda : 0)));
  const deficit = Math.max(...system.submarkets.map(({ deficitTiers }) => deficitTiers.at(0)?.costPerMwh ?? 0));
  return least + waryGuideShare * lambda * deficit;
}

/** Paths and samples only show where states go and what they are worth, so they are solved the fast way. */
export function openForGroup(
  site: Site<CurvesMethod>,
  stage: Stage,
  { policy, path, guide = 0 }: { policy: MonthPolicy; path: number; guide?: number },
) {
  const { solver, method, iteration } = site;
  const system = isInFull(method, iteration, path) ? stage.system : inOneBlock(stage.system);
  // A terminal value of another kind is the user's own, and needs no guide to stand in for it.
  const guideWeight = stage.futureCost === curves ? guide : 0;
  const options = { searchAlone: true, skipTies: method.cutsSkipTies };
  return openStage(solver, { ...stage, system }, { policy, guideWeight }, options);
}

function dryDraw(method: CurvesMethod, iteration: number, problem: Problem): Draw {
  if (method.forwardPaths === 'weighted' && isRiskAverse(problem)) return byRisk;
  const { lean } = method.tuning.curves.paths;
  return towardsDrought(({ risk }) => lean[risk ? 'underRisk' : grainOf(method, iteration)]);
}

/** By path: a uniform number for each stage. In every stage, the paths fall one in each equal slice. */
function stratified(paths: readonly number[], stages: number, key: StreamKey): [number, Random][] {
  const random = randomStream(key);
  const places = upTo(stages).map(() => shuffled(upTo(paths.length), random).map((k) => (k + random()) / paths.length));
  return paths.map((path, member) => {
    let stage = 0;
    return [path, () => places[stage++][member]];
  });
}

/**
 * Paths in full go through the tree, each on its own, since their costs are tested against its bound. Merged ones need only
 * spread as the model's inflows do, so each group has openings of its own and is stratified.
 */
export function forward(given: Site<CurvesMethod>, { policy, paths, ...input }: Group & OfPilot) {
  const site = siteOf(given, input);
  const { solver, problem, method, iteration } = site;
  const [[path], { freshOpenings: count }] = [paths, method.tuning.curves.paths];
  const inFull = isInFull(method, iteration, path);
  const depth = stagesOfGroup(method, iteration, path, problem.stages.length);
  const key = [...method.key, 'group', problem.stages[0].month, iteration, path];
  const isFree = !inFull && count > 0;
  const stages = problem.stages.map((stage, index) =>
    isFree && index < depth && !stage.known
      ? withFreshOpenings(problem, index, { count, sampling: 'latin-hypercube', key })
      : stage,
  );
  const ofKind = (fair: boolean) => paths.filter((each) => isFair(method, each) === fair);
  const streams = isFree
    ? [true, false].flatMap((fair) => stratified(ofKind(fair), depth, [...key, Number(fair)]))
    : [];
  const [dry, guide] = [dryDraw(method, iteration, problem), firstGuideWeight(site)];
  return forwardPaths(
    solver,
    { ...problem, stages },
    {
      key: method.key,
      iteration,
      paths,
      depth,
      drawOf: (each) => (isFair(method, each) ? byProbability : dry),
      streams: new Map(streams),
      open(stage, index) {
        // The policy's basis is that of the real month.
        const month = inFull ? policy[index] : { ...policy[index], start: undefined };
        return openForGroup(site, stage, { policy: month, path, guide });
      },
      keepsEveryBasis: inFull,
    },
  );
}
