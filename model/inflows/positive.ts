/** Fits positive PAR(p): inflow = ε · (c + Σ φ_k · lag_k), with c, φ ≥ 0 and ε lognormal of mean 1. */
import { justEnough } from '../statistics/bisection.js';
import { correlation, deviation, mean } from '../statistics/moments.js';
import { factorDeviation, type FittedLaws, type Law } from './law.js';
import { nameSeasons, residualsOf, SEASONS, yearly, type Line } from './periodic.js';
import { positiveNoises, type NoiseTarget } from './positive-noise.js';
import { positiveRegressions, type PositiveBasin, type PositiveRegression } from './positive-regression.js';

/** `[season][basin]`: the inflow energy in each m³/s. */
type EnergyRates = readonly (readonly number[])[];

/** In residual deviations for each deviation of last month's inflow energy. */
const MOST_LEAN = 1;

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
  return leaning(justEnough(MOST_LEAN, (lean) => forgotten(leaning(lean)) > 0));
}

function covarianceOf(basins: readonly PositiveBasin[], season: number): number[][] {
  const flows = basins.map(({ total }) => yearly(total, season));
  const deviations = flows.map(deviation);
  return flows.map((own, a) => flows.map((other, b) => correlation(own, other) * deviations[a] * deviations[b]));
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
  const bySeason = SEASONS.map((season) => regressions.map((own) => own[season]));
  const lines = SEASONS.map((season) => linesOf(basins, bySeason[season], season, rates));
  const noises = positiveNoises(
    SEASONS.map((season): NoiseTarget => ({
      levelsM3s: bySeason[season].map(({ levelM3s }) => levelM3s),
      mwPerM3s: rates[season],
      coefficients: lines[season].map(({ coefficients }) => coefficients),
      covariance: covarianceOf(basins, season),
    })),
  );
  const lawOf = ({ floorM3s, levelM3s }: PositiveRegression, season: number, basin: number): Law => {
    const shape = noises[season].shapes[basin];
    return { ...lines[season][basin], shape, deviation: levelM3s * factorDeviation(shape), floorM3s };
  };
  return {
    laws: regressions.map((own, basin) => own.map((regression, season) => lawOf(regression, season, basin))),
    noiseCorrelation: (season, a, b) => noises[season].correlation[a][b],
  };
}
