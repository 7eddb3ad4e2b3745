/** Samples of one month's correlated normal noise. */
import { shuffled, type Random } from '../random.js';
import { clustersOf } from '../statistics/clusters.js';
import { dot } from '../statistics/least-squares.js';
import { normalQuantile } from '../statistics/quantiles.js';
import { scrambledSobol } from '../statistics/sobol.js';
import { lognormalFactor } from './law.js';
import type { SeasonModel } from './model.js';
import type { Sampling } from './options.js';

export interface NoiseSample {
  readonly probability: Float64Array;
  /** `[opening][basin]` */
  readonly noise: readonly (readonly number[])[];
}

/** The sample that is clustered has this many points, or five for each opening if that is more. */
const CLUSTERED_POINTS = 1024;

const factorsOf = ({ loadings }: SeasonModel) => loadings[0].length;

function correlated({ loadings }: SeasonModel, uniforms: readonly number[]): number[] {
  const factors = uniforms.map(normalQuantile);
  return loadings.map((row) => dot(row, factors));
}

/** One independent draw, by basin. */
export function drawNoise(season: SeasonModel, random: Random): number[] {
  return correlated(season, season.loadings[0].map(random));
}

/** `[dimension][point]`, with one point in each of `count` equal slices of every dimension. */
function latinHypercube(count: number, dimensions: number, random: Random): number[][] {
  const slices = [...Array(count).keys()];
  return Array.from({ length: dimensions }, () => shuffled(slices, random).map((slice) => (slice + random()) / count));
}

function equallyLikely(noise: number[][]): NoiseSample {
  return { probability: new Float64Array(noise.length).fill(1 / noise.length), noise };
}

function designed(design: typeof latinHypercube, season: SeasonModel, count: number, random: Random): number[][] {
  const uniforms = design(count, factorsOf(season), random);
  return uniforms[0].map((_, point) =>
    correlated(
      season,
      uniforms.map((dimension) => dimension[point]),
    ),
  );
}

/** Distance is in inflow energy, so the basins that matter are told apart best. */
function clustered(season: SeasonModel, count: number, random: Random): NoiseSample {
  const large = designed(scrambledSobol, season, Math.max(CLUSTERED_POINTS, 5 * count), random);
  const clusters = clustersOf(
    large.map((noise) => new Float64Array(noise.map((z, basin) => z * season.noiseMw[basin]))),
    count,
  );
  return {
    probability: Float64Array.from(clusters, ({ size }) => size / large.length),
    noise: clusters.map(({ representative }) => large[representative]),
  };
}

/** Stretches each basin's noise to variance 1, then moves it so that the basin's inflow has exactly the model's mean. */
function matched({ laws }: SeasonModel, { probability, noise }: NoiseSample): NoiseSample {
  const expected = (values: number[], of: (value: number) => number) => dot(probability, values.map(of));
  const byBasin = laws.map(({ shape }, basin) => {
    const drawn = noise.map((opening) => opening[basin]);
    const centre = dot(probability, drawn);
    const spread = Math.sqrt(expected(drawn, (z) => (z - centre) ** 2));
    const standard = drawn.map((z) => (spread === 0 ? 0 : (z - centre) / spread));
    const excess = shape < 1e-6 ? 0 : Math.log(expected(standard, (z) => lognormalFactor(shape, z))) / shape;
    return standard.map((z) => z - excess);
  });
  return { probability, noise: noise.map((_, opening) => byBasin.map((values) => values[opening])) };
}

/** Monte Carlo is left as drawn, which is what the statistical lower bound on the true optimum assumes. */
export function sampleNoise(season: SeasonModel, count: number, sampling: Sampling, random: Random): NoiseSample {
  switch (sampling) {
    case 'monte-carlo':
      return equallyLikely(Array.from({ length: count }, () => drawNoise(season, random)));
    case 'latin-hypercube':
      return matched(season, equallyLikely(designed(latinHypercube, season, count, random)));
    case 'sobol':
      return matched(season, equallyLikely(designed(scrambledSobol, season, count, random)));
    case 'clustered':
      return matched(season, clustered(season, count, random));
  }
}
