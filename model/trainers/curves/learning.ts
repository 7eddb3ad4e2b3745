/** The backward pass of curves: water values are sampled at every path's state, and fitted for the stage before. */
import {
  noiseOf,
  packCurves,
  tangentAt,
  unpackCurves,
  scaled,
  withNoise,
  type Curves,
} from '../../future-cost/curves/curves.js';
import { forThreads, startOf } from '../../future-cost/cuts/stored.js';
import type { Learned, MonthPolicy } from '../../future-cost/kind.js';
import { NO_SOLVES, type VisitRow } from '../../sddp/forward.js';
import type { SolveCounts } from '../../stage/solver.js';
import { NO_START, type WarmStart } from '../../stage/warm-start.js';
import { sum } from '../../sum.js';
import { visitKey } from '../paths.js';
import { isIn, WHOLE, type Iteration, type Part, type Site, type Trained, type Until, type Work } from '../trainer.js';
import { fitCurves } from './fit.js';
import { PILOT, siteOf, stepOf, type CurvesMethod, type OfPilot } from './method.js';
import { noise, passedShareOf, passedWorthOf, pooledNoise, type Sampled } from './noise.js';
import { groupsOfPaths, halvesOf, isFair, openForGroup } from './paths.js';
import { packSample, sampleStates, trialsOf, unpackSample, type Sample, type Trial } from './sample.js';
import { itemsOf, stocksOf, worthAt } from './stocks.js';

/** `path` is the first of the sample's group. Only the group's first row has a basis, and the counts of them all. */
type SampleRow = { readonly path: number; readonly stage: number } & Sampled & WarmStart & SolveCounts;
const SAMPLES: Part<SampleRow> = { name: 'samples', keyOf: visitKey };
const FITS: Part<{ stage: number; learned: Learned; earlierWeight?: number; thenOverNow?: number }> = {
  name: 'fits',
  keyOf: ({ stage }) => String(stage),
};
const NOISES: Part<ReturnType<typeof noise>> = { name: 'noises', keyOf: ({ stage }) => String(stage) };

/** `trials` are those of the group that begins with `path`, and `policy` prices the end of their stage. */
export function sample(
  given: Site<CurvesMethod>,
  input: { stage: number; path: number; trials: Trial[]; policy: MonthPolicy } & OfPilot,
): SampleRow[] {
  const [site, { stage, path, trials, policy }] = [siteOf(given, input), input];
  const { solver, problem } = site;
  const { samples, start, ...counts } = solver.counting(() => {
    const session = openForGroup(site, problem.stages[stage], { policy, path });
    const [key, ending] = [[...keyOf(site, 'sample', stage), path], policy.learned && unpackCurves(policy.learned)];
    const found = sampleStates(session, stepOf(site, stage), trials, key, ending);
    return { samples: found, start: session.warmStart() };
  });
  return samples.map(({ passedWorth, ...each }, i) => ({
    path,
    stage,
    sample: packSample(each),
    passedWorth,
    ...(i === 0 ? { ...start, ...counts } : { ...NO_START, ...NO_SOLVES }),
  }));
}

const keyOf = ({ method, problem, iteration }: Iteration<CurvesMethod>, purpose: string, stage: number) => [
  ...method.key,
  purpose,
  problem.stages[0].month,
  iteration,
  stage,
];

/** What a month's samples owe to the curves at its end, and how those have changed in this iteration. */
interface Later {
  /** Summed over the samples. */
  readonly passedWorth: number;
  /** The worth of the water by those curves as they were, over that by them now. */
  readonly thenOverNow: number;
}

/**
 * What earlier curves would say at a sample's state, had they rested on the later months as those are now. Without this,
 * each month on the way back would damp a change there again, and an iteration would mend only the nearest few. A rise
 * takes the shape of the new samples: to multiply curves that were near zero would blow up their noise.
 */
function restated(before: Curves, worth: number, { passedWorth, thenOverNow }: Later) {
  const change = Math.min(1, passedShareOf(passedWorth, worth)) * (1 - thenOverNow);
  const [rise, kept] = [Math.max(0, change), 1 / (1 - Math.min(0, change))];
  const lowered = { ...scaled(before, kept), level: before.level * kept };
  return (own: Sample) => {
    const { value, slopes } = tangentAt(lowered, own);
    return {
      value: value + rise * (own.value ?? 0),
      slopes: own.slopes.map((slope, item) => slopes[item] + rise * (slope - before.known[item])),
    };
  };
}

/** The curves for the end of `stage`, from the next stage's samples and the curves that it had before. */
export function fit(
  site: Iteration<CurvesMethod>,
  input: { stage: number; samples: Float64Array[]; earlier?: Learned; later?: Later } & OfPilot,
) {
  const step = stepOf(siteOf(site, input), input.stage);
  const { statesToStandAlone, monthsToForgetTheEnd, mostMonths, followsLaterMonths } = step.tuning.inheritance;
  const items = itemsOf(step.problem, step.index);
  const fresh = input.samples.map((packed) => unpackSample(packed, items.length));
  const monthsAfter = step.problem.stages.length - 1 - step.index;
  const standsAlone = step.grain === 'fine' && !site.method.startsFine && fresh.length >= statesToStandAlone;
  const before = input.earlier && !standsAlone ? unpackCurves(input.earlier) : undefined;
  const hasMoved = before?.monthsAfter !== monthsAfter;
  const holds = before && before.evidence > 0 && (!hasMoved || before.monthsAfter >= monthsToForgetTheEnd);
  const evidence =
    fresh.length + (holds ? Math.min(before.evidence, hasMoved ? mostMonths * fresh.length : Infinity) : 0);
  // Iteration k counts k times as much as the first, since later ones stand on better curves and truer states.
  const earlierWeight = (evidence - fresh.length) / (evidence + fresh.length);
  const worthOf = (all: readonly Pick<Sample, 'slopes'>[]) => sum(all.map(({ slopes }) => worthAt(items, slopes)));
  const later = (followsLaterMonths && input.later) || { passedWorth: 0, thenOverNow: 1 };
  const earlierAt = holds ? restated(before, worthOf(fresh), later) : undefined;
  // The earlier curves stand in for the samples behind them: each new sample is averaged with what they say at its state.
  const samples = fresh.map((own) => {
    if (!earlierAt) return own;
    const said = earlierAt(own);
    const mean = (now: number, then: number) => now + earlierWeight * (then - now);
    return {
      ...own,
      value: own.value === undefined ? undefined : mean(own.value, said.value),
      slopes: own.slopes.map((slope, item) => mean(slope, said.slopes[item])),
    };
  });
  const fitted = fitCurves(items, stocksOf(step, items), samples, step);
  // A pilot's states are the guide's and not the policy's, so it counts for nothing in the next fit.
  const counted = { ...fitted, evidence: input.isPilot ? 0 : evidence, monthsAfter };
  const now = worthOf(samples);
  const thenOverNow = before?.evidence && now > 0 ? worthOf(fresh.map((own) => tangentAt(before, own))) / now : 1;
  return { stage: step.index, learned: packCurves(counted), earlierWeight, thenOverNow: Math.max(0, thenOverNow) };
}

/** By stage: the curves for its end, and the samples at the states that it began with. */
export async function learn(
  { before, paths, ...given }: Iteration<CurvesMethod> & { before: Trained; paths: readonly VisitRow[][] },
  work: Work<CurvesMethod>,
  until: Until,
) {
  const { method, iteration } = given;
  const lessons: { learned?: Learned; samples: SampleRow[] }[] = [];
  let { learned } = before.stages[paths[0].length - 1];
  let thenOverNow = 1;
  for (let stage = paths[0].length - 1; stage >= until.stage; stage--) {
    const slice = stage === until.stage ? until.slice : WHOLE;
    const month = { ...forThreads(before.stages[stage]), learned };
    const groups = groupsOfPaths(method, iteration).filter(([first]) => stage < paths[first].length);
    const sampled = halvesOf(groups).map((own, half) => {
      const reached = () => own.flat().map((path) => ({ ...paths[path][stage], fair: isFair(method, path) }));
      let trials: Map<number, Trial> | undefined;
      const solve = (group: number[]) => {
        const all = (trials ??= trialsOf(stepOf(given, stage), reached(), [...keyOf(given, 'trials', stage), half]));
        const policy = { ...month, start: startOf(paths[group[0]][stage]) };
        return work.solve(sample, {
          stage,
          path: group[0],
          trials: group.flatMap((path) => all.get(path) ?? []),
          policy,
        });
      };
      const mine = own.filter((group) => isIn(slice, groups.indexOf(group)));
      return Promise.all(
        mine.map((group) => work.once(SAMPLES, visitKey({ stage, path: group[0] }), () => solve(group))),
      );
    });
    const halves = (await Promise.all(sampled)).map((rows) => rows.flat());
    lessons[stage] = { learned, samples: halves.flat() };
    if (slice.of === 1) {
      const earlier = before.stages[stage - 1].learned;
      ({ learned, thenOverNow } = await fitted(given, work, stage - 1, { halves, earlier, thenOverNow }));
    }
  }
  lessons[0] = { learned, samples: [] };
  return lessons;
}

/** The fit's noise is found beside it, on a thread that would otherwise wait. A rough pilot's is of no use. */
async function fitted(
  { method, iteration }: Iteration<CurvesMethod>,
  work: Work<CurvesMethod>,
  stage: number,
  { halves, earlier, ...next }: { halves: SampleRow[][]; earlier?: Learned; thenOverNow: number },
): Promise<{ learned: Learned; thenOverNow: number }> {
  const samples = halves.flat().map((row) => row.sample);
  const later = { ...next, passedWorth: passedWorthOf(halves.flat()) };
  const light = halves.map((rows) => rows.map(({ sample: packed, passedWorth }) => ({ sample: packed, passedWorth })));
  const [[{ learned, earlierWeight = 0, thenOverNow = 1 }], noises] = await Promise.all([
    work.once(FITS, String(stage), async () => [await work.solve(fit, { stage, samples, earlier, later })]),
    iteration === PILOT && !method.waryPilot
      ? []
      : work.once(NOISES, String(stage), async () => [await work.solve(noise, { stage, halves: light })]),
  ]);
  const own = noises.at(0);
  if (!own) return { learned, thenOverNow };
  const { share, most } = method.tuning.curves.fit.shortfall;
  const raised = 1 + (1 - earlierWeight) * share * Math.max(-most, Math.min(most, own.shortfall));
  const pooled = pooledNoise(own, earlier && noiseOf(earlier), earlierWeight);
  return {
    learned: withNoise(packCurves(scaled(unpackCurves(learned), raised)), pooled),
    thenOverNow: thenOverNow / raised,
  };
}
