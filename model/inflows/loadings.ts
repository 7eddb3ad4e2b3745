/** Correlated noise from independent factors: noise[basin] = Σ_f loadings[basin][f] · factor[f]. */
import { EigenvalueDecomposition } from 'ml-matrix';
import { dot } from '../statistics/least-squares.js';

const NEGLIGIBLE = 1e-9;

function unit(vector: readonly number[]): number[] {
  const length = Math.sqrt(dot(vector, vector));
  return vector.map((value) => (length === 0 ? 0 : value / length));
}

/** Reflects the factors so that the first alone moves Σ weight · noise. Correlations stay as they are. */
function ledBy(loadings: number[][], weights: readonly number[]): number[][] {
  const lead = unit(loadings[0].map((_, f) => loadings.reduce((sum, row, basin) => sum + weights[basin] * row[f], 0)));
  const mirror = unit(lead.map((value, f) => (f === 0 ? value + (value < 0 ? -1 : 1) : value)));
  return loadings.map((row) => {
    const along = dot(row, mirror);
    return row.map((value, f) => value - 2 * along * mirror[f]);
  });
}

/**
 * By eigenvectors, since the matrix is singular when basins outnumber years, and an estimate can even be indefinite.
 * Only positive eigenvalues are kept, and each noise is scaled back to variance 1. The first factor is the one that
 * `weights` (one per basin) see, so a sample that is even in it is even in their sum.
 */
export function loadingsOf(correlation: (a: number, b: number) => number, weights: readonly number[]): number[][] {
  const matrix = weights.map(() => weights.map(() => 1));
  for (let a = 0; a < weights.length; a++)
    for (let b = 0; b < a; b++) matrix[a][b] = matrix[b][a] = Math.max(-1, Math.min(1, correlation(a, b)));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const kept = [...weights.keys()].filter((f) => realEigenvalues[f] > NEGLIGIBLE);
  kept.sort((f, g) => realEigenvalues[g] - realEigenvalues[f]);
  const rows = weights.map((_, basin) =>
    kept.map((f) => eigenvectorMatrix.get(basin, f) * Math.sqrt(realEigenvalues[f])),
  );
  return ledBy(rows.map(unit), weights);
}
