/**
 * How far the fitted water values, and with them the first month's price, would move with another seed.
 *
 * A month's samples fall in two independent halves, so the gap between a fit to each shows the error that one fit adds. A
 * month's water values also take over an error in the next month's, as far as they come from its curves:
 *
 *   error² = own error² + (passed share · next month's error)²
 *
 * All errors are relative, and are those of the mean value of the stored water, with each reservoir counted by its capacity.
 */
import { square } from '../../elementary/power.js';
import { noiseOf, tangentAt, type Noise } from '../../future-cost/curves/curves.js';
import type { MonthPolicy } from '../../future-cost/kind.js';
import { openStage } from '../../sddp/forward.js';
import { inflowIn } from '../../sddp/problem.js';
import { poorestFirst } from '../../sddp/proxies.js';
import type { FirstPrice } from '../../sddp/stopping.js';
import { operationOf } from '../../stage/operation.js';
import { sum } from '../../sum.js';
import { at } from '../../system/calendar.js';
import type { Iteration, Site } from '../trainer.js';
import { fitCurves } from './fit.js';
import { siteOf, stepOf, type CurvesMethod, type OfPilot } from './method.js';
import { unpackSample } from './sample.js';
import { itemsOf, stocksOf, worthAt } from './stocks.js';

/**
 * Half the gap would be the error, were it not that both halves follow one pilot, stop early, and leave out the noise of
 * the correction for their shortfall. With this, the intervals cover over seeds.
 */
const ERROR_OVER_GAP = 1.5;

export interface Sampled {
  /** Packed. */
  readonly sample: Float64Array;
  /** The part of the sample's worth that came from the next month's curves. */
  readonly passedWorth?: number;
}

export const passedWorthOf = (samples: readonly Sampled[]) => sum(samples.map(({ passedWorth = 0 }) => passedWorth));

export const passedShareOf = (passedWorth: number, worth: number) => (worth > 0 ? Math.max(0, passedWorth / worth) : 0);

/**
 * Of the fit for the end of `stage` to these samples alone. A lone group of them is cut in two. `shortfall` is how much less
 * a half's fit gives water at the other half's states than at its own, as a fraction.
 */
export function noise(site: Iteration<CurvesMethod>, input: { stage: number; halves: Sampled[][] } & OfPilot) {
  const { tuning, ...step } = stepOf(siteOf(site, input), input.stage);
  const [items, all] = [itemsOf(step.problem, step.index), input.halves.flat()];
  const samples = all.map(({ sample }) => unpackSample(sample, items.length));
  const worth = sum(samples.map(({ slopes }) => worthAt(items, slopes)));
  const passedShare = passedShareOf(passedWorthOf(all), worth);
  const cut = input.halves[1].length > 0 ? input.halves[0].length : all.length >> 1;
  if (worth <= 0 || cut === 0) return { stage: step.index, ownVariance: Number(worth > 0), passedShare, shortfall: 0 };

  const detail = { ...tuning.fit.detail[step.grain], rounds: tuning.fit.roundsForNoise };
  const quick = { ...step, tuning: { ...tuning, fit: { ...tuning.fit, detail: { rough: detail, fine: detail } } } };
  const stocks = stocksOf(quick, items);
  const [one, other] = [samples.slice(0, cut), samples.slice(cut)].map((half) => {
    const fitted = { ...fitCurves(items, stocks, half, quick), evidence: 0, monthsAfter: 0 };
    return samples.map((state) => worthAt(items, tangentAt(fitted, state).slopes));
  });
  const [ofOne, ofOther] = [one, other].map((own) => sum(own.filter((_, i) => samples[i].value !== undefined)));
  const gap = (ofOne - ofOther) / (ofOne + ofOther || 1);
  const shortfall = sum(one.map((own, i) => (i < cut ? own - other[i] : other[i] - own))) / worth;
  const error = ERROR_OVER_GAP * gap;
  return { stage: step.index, ownVariance: error * error, passedShare, shortfall };
}

/** Of a mean of two independent fits, in which the earlier has this weight. */
export function pooledNoise(fresh: Noise, earlier: Noise | undefined, weight: number): Noise {
  const { ownVariance, passedShare } = earlier ?? fresh;
  return {
    ownVariance: square(1 - weight) * fresh.ownVariance + square(weight) * ownVariance,
    passedShare: (1 - weight) * fresh.passedShare + weight * passedShare,
  };
}

/** The end of a horizon bends the water values of this many months before it. */
const LAST_MONTHS = 12;

/** Of the curves of each month, in order. A month with none is worth nothing, and has no error. */
export function errorsOf(months: readonly Pick<MonthPolicy, 'learned'>[], hasTerminalValue: boolean) {
  const noises = months.map(({ learned }) => learned && noiseOf(learned));
  const relativeErrors = noises.map(() => 0);
  for (let stage = noises.length - 1, later = 0; stage >= 0; stage--) {
    const { ownVariance = 0, passedShare = 0 } = noises[stage] ?? {};
    relativeErrors[stage] = later = Math.sqrt(ownVariance + square(passedShare * later));
  }
  const reach = noises.slice(0, Math.max(0, noises.length - 1 - LAST_MONTHS));
  const shareFromTheEnd = reach.reduce((share, noise) => share * (noise?.passedShare ?? 0), 1);
  return { relativeErrors, shareFromTheEnd: hasTerminalValue ? 0 : Math.min(1, shareFromTheEnd) };
}

/** The first month's mean price over the tree's openings. `relativeError` is that of its curves. */
export function firstPrice(
  { solver, problem }: Site<CurvesMethod>,
  { policy, relativeError }: { policy: MonthPolicy; relativeError: number },
): Pick<FirstPrice, 'cmoPerMwh' | 'standardErrorPerMwh'> {
  const [stage, state, { submarkets, blockShares }] = [problem.stages[0], problem.initial, problem.system];
  const session = openStage(solver, stage, { policy, guideWeight: 0 }, { searchAlone: true });
  const shares = at(blockShares, stage.t);
  const openings = Array.from(stage.openings.probability, (chance, opening) => {
    return { chance, state, inflow: inflowIn(stage, opening, state.lags) };
  });
  const solved = poorestFirst(stage, openings).map(({ chance, inflow }) => {
    const { cmoPerMwh } = operationOf(session.solve(state, inflow, () => `${stage.month}, its price`));
    const meanIn = (submarket: number) =>
      sum(shares.map((share, b) => share * cmoPerMwh[submarket * shares.length + b]));
    return { chance, prices: submarkets.map((_, submarket) => meanIn(submarket)) };
  });
  const cmoPerMwh = submarkets.map((_, k) => sum(solved.map(({ chance, prices }) => chance * prices[k])));
  const standardErrorPerMwh = cmoPerMwh.map((mean, k) => {
    // Openings are one from each slice of the inflow energy, so the step between neighbours shows the spread within one.
    const steps = solved.slice(1).map(({ chance, prices }, i) => chance * (prices[k] - solved[i].prices[k]));
    const ofOpenings = problem.inflowModel.kind === 'stated' ? 0 : sum(steps.map((step) => step * step)) / 2;
    return Math.sqrt(ofOpenings + square(mean * relativeError));
  });
  return { cmoPerMwh, standardErrorPerMwh };
}
