/**
 * Fits positive PAR(p): inflow = ε · (c + Σ φ_k · lag_k), with c, φ ≥ 0 and ε lognormal of mean 1.
 *
 * As ε is independent of the lags, E[y_a · y_b] = E[ε_a · ε_b] · E[m_a · m_b] for the predictions m. The noises take their
 * variances and correlations from that, so the flows themselves, not only the residuals, vary together as in the history.
 */
import { dot, nonNegativeLeastSquares } from '../statistics/least-squares.js';
import { correlation, deviation, minimum } from '../statistics/moments.js';
import type { BasinHistory } from './basins.js';
import { factorDeviation, type FittedLaws, type Law } from './law.js';
import { nameSeasons, periodicMoments, predictions, seasonBefore, SEASONS, yearly, type Series } from './periodic.js';
import { autoregression, coefficientsByLag, type Memory, type Regressor } from './yule-walker.js';

export interface PositiveTask extends BasinHistory {
  readonly memory: Memory;
  /** Inflows outside the history that will serve as lags. */
  readonly recent: readonly { readonly season: number; readonly flowM3s: number }[];
}

/** 0, unless losses are so much a part of the month that no positive flow could have its mean and deviation. */
function floorOf(flows: Float64Array, meanM3s: number, deviationM3s: number): number {
  const least = minimum(flows);
  return least >= 0 || meanM3s > deviationM3s ? 0 : least - deviationM3s;
}

/** The constant, then each regressor's weight. `lags` are `[k][year]`. */
function regress(flows: Float64Array, lags: readonly Float64Array[], regressors: readonly Regressor[]): number[] {
  const values = regressors.map((regressor) =>
    flows.map((_, year) => regressor.reduce((sum, weight, k) => (weight ? sum + weight * lags[k][year] : sum), 0)),
  );
  const years = [...flows.keys()].filter((year) => [flows, ...values].every((column) => !Number.isNaN(column[year])));
  const complete = (column: Float64Array) => years.map((year) => column[year]);
  return nonNegativeLeastSquares([years.map(() => 1), ...values.map(complete)], complete(flows));
}

function fitBasin({ name, total, years, memory, recent }: PositiveTask, note: (text: string) => void) {
  const moments = periodicMoments(total);
  const floors = SEASONS.map((s) => floorOf(yearly(total, s), moments.mean[s], moments.deviation[s]));
  const sunk = SEASONS.filter((season) => floors[season] < 0);
  if (sunk.length > 0)
    note(`${name}: it often loses water in ${nameSeasons(sunk)}, so its inflow can be negative there.`);
  // Lags are measured from the least they are known to reach, so that a negative one cannot make the prediction negative.
  const origins = SEASONS.map((season) => {
    const outside = recent.filter((inflow) => inflow.season === season).map(({ flowM3s }) => flowM3s);
    return Math.min(floors[season], minimum(yearly(total, season)), ...outside);
  });
  const levels = SEASONS.map((season) => moments.mean[season] - floors[season]);

  const lines = SEASONS.map((season) => {
    const before = SEASONS.map((k) => seasonBefore(season, k + 1));
    const { regressors } = autoregression(moments, season, years, memory);
    const flows = yearly(total, season).map((flow) => flow - floors[season]);
    const lags = before.map((earlier, k) => yearly(total, season, k + 1).map((flow) => flow - origins[earlier]));
    const [constant, ...weights] = regress(flows, lags, regressors);
    const slopes = coefficientsByLag(regressors, weights);
    const atMeanLags =
      constant +
      dot(
        slopes,
        before.map((earlier) => moments.mean[earlier] - origins[earlier]),
      );
    if (atMeanLags <= 0) return { intercept: levels[season], coefficients: [] };
    // Scaled so that mean lags predict the mean, which least squares misses when c stops at 0 or years lack lags.
    const scale = levels[season] / atMeanLags;
    const coefficients = slopes.map((slope) => slope * scale);
    return {
      intercept:
        constant * scale -
        dot(
          coefficients,
          before.map((earlier) => origins[earlier]),
        ),
      coefficients,
    };
  });
  return {
    lines,
    floors,
    levels,
    flows: relative(total, levels),
    predicted: relative(predictions(total, lines), levels),
  };
}

/** By season, the values with their deviation as a share of the mean level. */
function relative(series: Series, levels: readonly number[]) {
  return SEASONS.map((season) => {
    const values = yearly(series, season);
    return { values, variation: levels[season] > 0 ? deviation(values) / levels[season] : 0 };
  });
}

export function fitPositiveModel(basins: readonly PositiveTask[], note: (text: string) => void): FittedLaws {
  const fits = basins.map((basin) => fitBasin(basin, note));
  const logMoment = (of: 'flows' | 'predicted', season: number, a: number, b: number) => {
    const [x, y] = [fits[a][of][season], fits[b][of][season]];
    return Math.log(Math.max(Number.EPSILON, 1 + correlation(x.values, y.values) * x.variation * y.variation));
  };
  const noiseCovariance = (season: number, a: number, b: number) =>
    logMoment('flows', season, a, b) - logMoment('predicted', season, a, b);
  const laws = fits.map(({ lines, floors, levels }, basin) =>
    lines.map((line, season): Law => {
      const shape = Math.sqrt(Math.max(0, noiseCovariance(season, basin, basin)));
      return { ...line, shape, deviation: levels[season] * factorDeviation(shape), floorM3s: floors[season] };
    }),
  );
  return {
    laws,
    noiseCorrelation(season, a, b) {
      const shapes = laws[a][season].shape * laws[b][season].shape;
      return shapes === 0 ? 0 : noiseCovariance(season, a, b) / shapes;
    },
  };
}
