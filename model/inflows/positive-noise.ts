/**
 * The noises ε of positive PAR(p), chosen so that the flows themselves, not only the residuals, vary together as in the
 * history. As ε is independent of the lags, E[y_a · y_b] = E[ε_a · ε_b] · E[m_a · m_b] for the predictions m. Those depend
 * on the noises of the months before, so the model's covariances are carried forward, month by month, until they settle.
 */
import { dot } from '../statistics/least-squares.js';
import { justEnough } from '../statistics/bisection.js';
import { loadingsOf } from './loadings.js';
import { SEASONS } from './periodic.js';

/** `[a][b]`, by basin. */
type Matrix = readonly (readonly number[])[];

/** One calendar month, by basin. */
export interface NoiseTarget {
  /** The mean flows above their floors, and the inflow energy in each m³/s. */
  readonly levelsM3s: readonly number[];
  readonly mwPerM3s: readonly number[];
  readonly coefficients: readonly (readonly number[])[];
  /** Of the flows in the history. */
  readonly covariance: Matrix;
}

export interface Noise {
  /** The deviations of ln ε, and their correlations. */
  readonly shapes: readonly number[];
  readonly correlation: Matrix;
}

const YEARS_TO_SETTLE = 4;
const MOST_BOOST = 0.3;

function matrixOf(basins: readonly unknown[], entry: (a: number, b: number) => number): Matrix {
  return basins.map((_, a) => basins.map((_, b) => entry(a, b)));
}

/**
 * The correlations that the history asks for need not be those of any noise, and the nearest that are give a system that
 * varies too little. So the noises are boosted, just enough to restore the variance of the inflow energy: each is
 * stretched by a fraction, and gives that fraction of its variance to a factor common to all basins.
 */
function noiseFor({ levelsM3s, mwPerM3s, covariance }: NoiseTarget, ofPredictions: Matrix) {
  const moment = (of: Matrix, a: number, b: number) => of[a][b] + levelsM3s[a] * levelsM3s[b];
  const logRatio = (a: number, b: number) =>
    Math.log(Math.max(Number.EPSILON, moment(covariance, a, b) / moment(ofPredictions, a, b) || 1));
  const own = levelsM3s.map((level, a) => (level > 0 ? Math.sqrt(Math.max(0, logRatio(a, a))) : 0));
  const loadings = loadingsOf((a, b) => (own[a] * own[b] > 0 ? logRatio(a, b) / own[a] / own[b] : 0), mwPerM3s);
  const possible = matrixOf(own, (a, b) => dot(loadings[a], loadings[b]));
  const boosted = (boost: number) => {
    const shapes = own.map((shape) => shape * (1 + boost));
    const correlation = matrixOf(own, (a, b) => boost + (1 - boost) * possible[a][b]);
    const added = (a: number, b: number) => Math.expm1(shapes[a] * shapes[b] * correlation[a][b]);
    const ofFlows = matrixOf(own, (a, b) => ofPredictions[a][b] + moment(ofPredictions, a, b) * added(a, b));
    return { shapes, correlation, ofFlows };
  };
  const ofEnergy = (of: Matrix) => of.reduce((sum, row, a) => sum + mwPerM3s[a] * dot(row, mwPerM3s), 0);
  return boosted(justEnough(MOST_BOOST, (boost) => ofEnergy(boosted(boost).ofFlows) < ofEnergy(covariance)));
}

/** By season. */
export function positiveNoises(targets: readonly NoiseTarget[]): Noise[] {
  const order = Math.max(...targets.flatMap(({ coefficients }) => coefficients.map(({ length }) => length)));
  const noises: Noise[] = [];
  // `past[j][k][a][b]`: the covariance of basin a, j + 1 months ago, with basin b, k months before that.
  let past: Matrix[][] = [];
  const between = (j: number, a: number, k: number, b: number) =>
    Math.max(j, k) >= past.length ? 0 : j <= k ? past[j][k - j][a][b] : past[k][j - k][b][a];
  for (let year = 0; year < (order > 0 ? YEARS_TO_SETTLE : 1); year++) {
    for (const season of SEASONS) {
      const { coefficients } = targets[season];
      const weighted = (basin: number, term: (lag: number) => number) =>
        coefficients[basin].reduce((sum, coefficient, lag) => sum + coefficient * term(lag), 0);
      const withLags = Array.from({ length: order }, (_, k) =>
        matrixOf(coefficients, (a, b) => weighted(a, (j) => between(j, a, k, b))),
      );
      const ofPredictions = matrixOf(coefficients, (a, b) => weighted(b, (k) => withLags[k][a][b]));
      const { ofFlows, ...noise } = noiseFor(targets[season], ofPredictions);
      noises[season] = noise;
      past = [[ofFlows, ...withLags], ...past].slice(0, order);
    }
  }
  return noises;
}
