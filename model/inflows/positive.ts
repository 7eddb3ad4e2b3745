/**
 * Fits positive PAR(p): inflow = ε · (c + Σ φ_k · lag_k), with c, φ ≥ 0 and ε lognormal of mean 1.
 *
 * As ε is independent of the lags, E[y_a · y_b] = E[ε_a · ε_b] · E[m_a · m_b] for the predictions m. The noises take their
 * variances and correlations from that, so the flows themselves, not only the residuals, vary together as in the history.
 */
import { correlation, deviation, mean } from '../statistics/moments.js';
import { factorDeviation, type FittedLaws, type Law } from './law.js';
import { nameSeasons, predicted, residualsOf, SEASONS, yearly, type Line } from './periodic.js';
import { positiveRegressions, type PositiveBasin, type PositiveRegression } from './positive-regression.js';

/** `[season][basin]`: the inflow energy in each m³/s. */
type EnergyRates = readonly (readonly number[])[];

/** In residual deviations for each deviation of last month's inflow energy. */
const MOST_LEAN = 0.5;
const HALVINGS = 10;

/** Year by year, Σ weight · value over the basins. */
function combined(byBasin: readonly Float64Array[], weights: readonly number[]): Float64Array {
  return byBasin[0].map((_, year) => byBasin.reduce((sum, values, basin) => sum + weights[basin] * values[year], 0));
}

/**
 * A basin sees only its own past, yet a dry month elsewhere foretells one here too, so basins fitted one by one give a
 * system that forgets too fast. All the regressions therefore lean on last month's inflow energy, just enough to leave
 * the system's prediction error uncorrelated with it: least squares under that one constraint.
 */
function linesOf(
  basins: readonly PositiveBasin[],
  regressions: readonly PositiveRegression[],
  season: number,
  rates: EnergyRates,
): Line[] {
  const energyBefore = combined(
    basins.map(({ total }) => yearly(total, season, 1)),
    rates[(season + 11) % 12],
  );
  const [centre, spread] = [mean(energyBefore), deviation(energyBefore)];
  const wetness = energyBefore.map((energy) => (spread === 0 || Number.isNaN(energy) ? 0 : (energy - centre) / spread));
  const leaning = (lean: number) =>
    regressions.map(({ line, residualDeviationM3s }) => line((year) => lean * residualDeviationM3s * wetness[year]));
  const forgotten = (lines: readonly Line[]) => {
    const errors = basins.map(({ total }, basin) => residualsOf(total, season, lines[basin]));
    return correlation(combined(errors, rates[season]), energyBefore);
  };
  if (forgotten(leaning(0)) <= 0) return leaning(0);
  let [low, high] = [0, MOST_LEAN];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    if (forgotten(leaning(middle)) > 0) low = middle;
    else high = middle;
  }
  return leaning(low);
}

/** Gives ln(E[x_a · x_b] / (E[x_a] · E[x_b])) for yearly values x with these means. */
function logMoments(byBasin: readonly Float64Array[], levels: readonly number[]) {
  const variations = byBasin.map((values, basin) => (levels[basin] > 0 ? deviation(values) / levels[basin] : 0));
  return (a: number, b: number) =>
    Math.log(Math.max(Number.EPSILON, 1 + correlation(byBasin[a], byBasin[b]) * variations[a] * variations[b]));
}

function fitSeason(
  basins: readonly PositiveBasin[],
  regressions: readonly PositiveRegression[],
  season: number,
  rates: EnergyRates,
) {
  const lines = linesOf(basins, regressions, season, rates);
  const levels = regressions.map(({ levelM3s }) => levelM3s);
  const ofFlows = logMoments(
    basins.map(({ total }) => yearly(total, season)),
    levels,
  );
  const ofPredictions = logMoments(
    basins.map(({ total }, basin) => predicted(total, season, lines[basin])),
    levels,
  );
  const covariance = (a: number, b: number) => ofFlows(a, b) - ofPredictions(a, b);
  const laws = regressions.map(({ floorM3s, levelM3s }, basin): Law => {
    const shape = Math.sqrt(Math.max(0, covariance(basin, basin)));
    return { ...lines[basin], shape, deviation: levelM3s * factorDeviation(shape), floorM3s };
  });
  return { laws, covariance };
}

export function fitPositiveModel(
  basins: readonly PositiveBasin[],
  rates: EnergyRates,
  note: (text: string) => void,
): FittedLaws {
  const regressions = basins.map(positiveRegressions);
  basins.forEach(({ name }, basin) => {
    const sunk = SEASONS.filter((season) => regressions[basin][season].floorM3s < 0);
    if (sunk.length > 0)
      note(`${name}: it often loses water in ${nameSeasons(sunk)}, so its inflow can be negative there.`);
  });
  const seasons = SEASONS.map((season) =>
    fitSeason(
      basins,
      regressions.map((own) => own[season]),
      season,
      rates,
    ),
  );
  return {
    laws: basins.map((_, basin) => seasons.map(({ laws }) => laws[basin])),
    noiseCorrelation(season, a, b) {
      const { laws, covariance } = seasons[season];
      const shapes = laws[a].shape * laws[b].shape;
      return shapes === 0 ? 0 : covariance(a, b) / shapes;
    },
  };
}
