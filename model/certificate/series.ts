/**
 * A series for a certificate: in each month, the inflow that came among others that could have come after the same past.
 *
 * A month's inflow is a function of a few uniform numbers. The others are drawn so as to complete the series' own numbers
 * to a Latin hypercube. Seen without the mark on it, the inflow that came is then any one of the set, each with its
 * probability. So whatever is computed from the set alone, its mean less its value at the inflow that came has mean zero.
 */
import { nextLags, observedInflow, type Inflow } from '../inflows/dynamics.js';
import { syntheticScenario } from '../inflows/scenarios.js';
import { pickOpening, statedOpenings } from '../inflows/tree.js';
import { randomStream, shuffled, type Random, type StreamKey } from '../random.js';
import type { Problem } from '../sddp/problem.js';
import { dot } from '../stage/sparse.js';
import { netDemandMw, systemMean } from '../stage/totals.js';
import { carriedLayout, usefulVolumesHm3 } from '../state.js';
import { sum } from '../sum.js';
import { maxStoredEnergyMwMonth, mwMonthPerHm3, storedEnergyMwMonth } from '../system/energy.js';

export interface Outcomes {
  /** In the order of the first uniform number, which in a fitted model moves the system's inflow energy. */
  readonly inflows: readonly Inflow[];
  readonly probability: Float64Array;
  /** The position of the one that came. */
  readonly came: number;
}

/** Up to this many stated openings are all solved, which makes a month's mean exact. */
const MOST_STATED = 100;

/** Keeps a number that rounding has put at 0 or 1 inside. */
const inside = (uniform: number) => Math.min(Math.max(uniform, Number.EPSILON / 4), 1 - Number.EPSILON / 2);

/** `[point][dimension]`. The first dimension's strata have these probabilities, and the others' are equal. */
export function hypercubeAround(own: readonly number[], probability: Float64Array, random: Random) {
  const { length } = probability;
  const came = pickOpening({ probability }, own[0]);
  const byDimension = own.map((uniform, dimension) => {
    if (dimension === 0) {
      return Array.from(probability, (width, stratum) => sum(probability.subarray(0, stratum)) + width * random());
    }
    const free = [...probability.keys()].filter((stratum) => stratum !== Math.floor(uniform * length));
    return shuffled(free, random)
      .map((stratum) => (stratum + random()) / length)
      .toSpliced(came, 0, uniform);
  });
  const points = Array.from(probability, (_, point) =>
    point === came ? own : byDimension.map((uniforms) => inside(uniforms[point])),
  );
  return { points, came };
}

/**
 * The inflows that came are those of a simulation's scenario with the same key, whatever `count` is. A month has `count`
 * outcomes; or its own openings where the model states them; or one where no decision came before it.
 */
export function seriesAmongOutcomes(problem: Problem, key: StreamKey, count: number): Outcomes[] {
  const { system, stages, inflowModel } = problem;
  const [ofSeries, ofOthers] = [randomStream(key), randomStream([...key, 'outcomes'])];
  const alone = (inflow: Inflow): Outcomes => ({ inflows: [inflow], probability: Float64Array.of(1), came: 0 });
  const outcomesOf = (index: number, lags: Float64Array): Outcomes => {
    const month = system.firstMonth + stages[index].t;
    const draw = (random: Random) => syntheticScenario(inflowModel, month, 1, lags, random)[0];
    const own: number[] = [];
    const inflow = draw(() => own[own.push(ofSeries()) - 1]);
    if (index === 0 || own.length === 0) return alone(inflow);
    const stated = inflowModel.kind === 'stated' ? statedOpenings(inflowModel, month).probability : undefined;
    const probability = stated && stated.length <= MOST_STATED ? stated : new Float64Array(count).fill(1 / count);
    const { points, came } = hypercubeAround(own, probability, ofOthers);
    const inflows = points.map((uniforms) => {
      let next = 0;
      return draw(() => uniforms[next++]);
    });
    return { inflows, probability, came };
  };
  let { lags } = problem.initial;
  return stages.map(({ known, dynamics }, index) => {
    const outcomes = known ? alone(known) : outcomesOf(index, lags);
    lags = nextLags(lags, outcomes.inflows[outcomes.came].basinM3s);
    // As in a simulation, the policy sees the plants' inflows and sums them by basin itself.
    return { ...outcomes, inflows: outcomes.inflows.map(({ plantM3s }) => observedInflow(dynamics, plantM3s)) };
  });
}

/**
 * How dry a series is, from its inflows alone: the energy that would be missing from the reservoirs if they served all
 * the demand, summed over the months. It only sorts series, so it need not be a cost.
 */
export function drynessOf(problem: Problem, keys: readonly StreamKey[]): number[] {
  const { system, stages, initial } = problem;
  const first = stages[0].t;
  const storedMwMonth = storedEnergyMwMonth(system, first, usefulVolumesHm3(carriedLayout(system), initial.carried));
  const missingAtFirst = sum(maxStoredEnergyMwMonth(system, first)) - sum(storedMwMonth);
  const months = stages.map(({ t }) => ({
    demandMw: systemMean(system, t, netDemandMw(system, t)),
    mwPerM3s: Float64Array.from(mwMonthPerHm3(system, t), (rate) => rate * system.hm3PerM3sMonth),
  }));
  const known = stages[0].known ? [stages[0].known] : [];
  const lags = known.reduce((before, { basinM3s }) => nextLags(before, basinM3s), initial.lags);
  const from = system.firstMonth + first + known.length;
  return keys.map((key) => {
    let missing = missingAtFirst;
    const inflows = [
      ...known,
      ...syntheticScenario(problem.inflowModel, from, stages.length - known.length, lags, key),
    ];
    return sum(
      inflows.map(({ plantM3s }, index) => {
        const { demandMw, mwPerM3s } = months[index];
        return (missing = Math.max(0, missing + demandMw - dot(mwPerM3s, 0, plantM3s)));
      }),
    );
  });
}
