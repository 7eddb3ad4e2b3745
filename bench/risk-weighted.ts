/**
 * Judges a policy on what a training under CVaR minimises. Nested CVaR is a mean over series whose dry months come as often
 * as it weighs them. Ranking those months by energy, and not by cost, understates it a little, but gives all policies the
 * same series.
 */
import { Reader } from '../activities/reader.js';
import { RESULT } from '../data/run/layout.js';
import { RECORDS } from '../data/run/parse.js';
import { Store } from '../data/store/store.js';
import { packCurves, scaled, unpackCurves } from '../model/future-cost/curves/curves.js';
import { monthFromRow, type PolicyRow } from '../model/future-cost/cuts/stored.js';
import { nextLags, type Inflow } from '../model/inflows/dynamics.js';
import { randomStream, shuffled } from '../model/random.js';
import { inflowIn, withFreshOpenings, type Problem } from '../model/sddp/problem.js';
import { driestFirst, inflowsOf } from '../model/sddp/proxies.js';
import { underRisk } from '../model/sddp/sampling.js';
import { operate, scenarioCosts, type Scenario } from '../model/sddp/simulation.js';
import { estimateOf } from '../model/sddp/statistics.js';
import { costsOf } from '../model/stage/operation.js';
import { StageSolver } from '../model/stage/solver.js';
import { inOneBlock } from '../model/system/one-block.js';
import { itemsOf } from '../model/trainers/curves/stocks.js';
import { upTo } from '../model/trainers/paths.js';
import type { Figures } from './bench.js';

const OPENINGS = 192;

/** In every month, the series fall one in each equal slice of the weights. */
function weightedSeries(problem: Problem, count: number): Scenario[] {
  const { lags } = problem.initial;
  const series = upTo(count).map((index) => ({
    name: String(index + 1),
    lags,
    reached: lags,
    inflows: [] as Inflow[],
  }));
  for (const index of problem.stages.keys()) {
    const stage = withFreshOpenings(problem, index, { count: OPENINGS, sampling: 'latin-hypercube', key: ['judged'] });
    const [order, random] = [driestFirst(stage, inflowsOf(stage, lags)), randomStream(['judged', index])];
    shuffled(series, random).forEach((own, slice) => {
      const place = underRisk((slice + random()) / count, stage);
      const inflow = inflowIn(stage, order[Math.floor(place * OPENINGS)], own.reached);
      own.inflows.push(inflow);
      own.reached = nextLags(own.reached, inflow.basinM3s);
    });
  }
  return series;
}

interface Change {
  /** Multiplies every water value. */
  readonly valueFactor?: number;
  /** Multiplies every initial useful volume. */
  readonly storageFactor?: number;
}

/** For a finished training of curves: a function that operates the series, with merged blocks, and gives two costs of each in R$. */
export async function underRiskWeights(run: string, count: number) {
  const [store, solver] = [new Store(run), await StageSolver.create()];
  const result = await store.readJson(RESULT, RECORDS.result);
  if (result.command !== 'train') throw new Error(`${run} is not a training.`);
  const { problem } = await new Reader().problem(store, result.training.problem);
  const months = (await store.readRows<PolicyRow>(result.training.policy)).map(monthFromRow);
  const [series, items] = [weightedSeries(problem, count), itemsOf(problem, 0)];
  const stages = problem.stages.map((stage) => ({ ...stage, system: inOneBlock(stage.system) }));

  return ({ valueFactor = 1, storageFactor = 1 }: Change = {}) => {
    const policy = months.map(({ learned, ...month }) => {
      return { ...month, start: undefined, learned: learned && packCurves(scaled(unpackCurves(learned), valueFactor)) };
    });
    const carried = problem.initial.carried.map(
      (own, item) => own * (items[item].kind === 'volume' ? storageFactor : 1),
    );
    const changed = { ...problem, stages, initial: { ...problem.initial, carried } };
    const operated = operate(solver, changed, { policy, guideWeight: 0 }, series, (solution) => ({
      ...costsOf(solution),
      value: solution.value(),
    }));
    return {
      paid: operated.months.map((own) => scenarioCosts(problem, own).cost),
      /** By the first month's curves, and above must-run. */
      foreseen: operated.months.map(([first]) => first.value),
    };
  };
}

/** The mean of the differences on common series, and its standard error, in R$ billion. */
export const pairedBillions = (own: readonly number[], other: readonly number[]) =>
  estimateOf(own.map((cost, series) => (cost - other[series]) / 1e9));

export function differenceOf(name: string, own: readonly number[], other: readonly number[]): Figures {
  const { mean, standardError } = pairedBillions(own, other);
  return { [`${name}, R$ billion`]: mean, [`${name}, its standard error`]: standardError };
}
