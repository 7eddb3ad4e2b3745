/** The prediction c + Σ φ_k · lag_k of positive PAR(p), for one basin, by non-negative least squares. */
import { dot, nonNegativeLeastSquares } from '../statistics/least-squares.js';
import { minimum } from '../statistics/moments.js';
import type { BasinHistory } from './basins.js';
import { periodicMoments, seasonBefore, SEASONS, yearly, type Line } from './periodic.js';
import { autoregression, coefficientsByLag, type Memory } from './yule-walker.js';

export interface PositiveBasin extends BasinHistory {
  readonly memory: Memory;
  /** Inflows outside the history that will serve as lags. */
  readonly recent: readonly { readonly season: number; readonly flowM3s: number }[];
}

/** One calendar month. */
export interface PositiveRegression {
  readonly floorM3s: number;
  /** The mean inflow above the floor, which is what mean lags predict. */
  readonly levelM3s: number;
  readonly residualDeviationM3s: number;
  /** The line that best fits the flows above the floor, each year's moved by `nudgeM3s`. */
  readonly line: (nudgeM3s: (year: number) => number) => Line;
}

/** 0, unless losses are so much a part of the month that no positive flow could stand for it. */
function floorOf(flows: Float64Array, meanM3s: number, deviationM3s: number): number {
  const least = minimum(flows);
  return least >= 0 || meanM3s > deviationM3s ? 0 : least - deviationM3s;
}

/** By season. */
export function positiveRegressions({ total, years, memory, recent }: PositiveBasin): PositiveRegression[] {
  const moments = periodicMoments(total);
  const floors = SEASONS.map((s) => floorOf(yearly(total, s), moments.mean[s], moments.deviation[s]));
  // Lags count from the least they are known to reach, so that a negative one cannot make the prediction negative.
  const lowest = SEASONS.map((season) => {
    const outside = recent.filter((inflow) => inflow.season === season).map(({ flowM3s }) => flowM3s);
    return Math.min(floors[season], minimum(yearly(total, season)), ...outside);
  });

  return SEASONS.map((season) => {
    const { regressors, unexplained } = autoregression(moments, season, years, memory);
    const before = SEASONS.map((k) => seasonBefore(season, k + 1));
    const origins = before.map((earlier) => lowest[earlier]);
    const meanLags = before.map((earlier, k) => moments.mean[earlier] - origins[k]);
    const lags = origins.map((origin, k) => yearly(total, season, k + 1).map((flow) => flow - origin));
    const flows = yearly(total, season).map((flow) => flow - floors[season]);
    const values = regressors.map((regressor) =>
      flows.map((_, year) => regressor.reduce((sum, weight, k) => (weight ? sum + weight * lags[k][year] : sum), 0)),
    );
    const complete = [...flows.keys()].filter((year) => [flows, ...values].every((own) => !Number.isNaN(own[year])));
    const columns = [complete.map(() => 1), ...values.map((own) => complete.map((year) => own[year]))];
    const levelM3s = moments.mean[season] - floors[season];

    function line(nudgeM3s: (year: number) => number): Line {
      const target = complete.map((year) => flows[year] + nudgeM3s(year));
      const [constant, ...weights] = nonNegativeLeastSquares(columns, target);
      const slopes = coefficientsByLag(regressors, weights);
      const atMeanLags = constant + dot(slopes, meanLags);
      if (atMeanLags <= 0) return { intercept: levelM3s, coefficients: [] };
      // Least squares misses the mean when c stops at 0, or when some years lack their lags.
      const scale = levelM3s / atMeanLags;
      const coefficients = slopes.map((slope) => slope * scale);
      return { intercept: constant * scale - dot(coefficients, origins), coefficients };
    }
    const residualDeviationM3s = moments.deviation[season] * Math.sqrt(unexplained);
    return { floorM3s: floors[season], levelM3s, residualDeviationM3s, line };
  });
}
