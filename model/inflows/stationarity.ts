import { EigenvalueDecomposition } from 'ml-matrix';

/** Fits to a history with a trend land just under 1, and behave no better than those above it. */
const LIMIT = 0.95;

/** What a year leaves of the most lasting departure from the mean: the spectral radius of twelve months' recursion. */
function yearlyPersistence(coefficientsByMonth: readonly (readonly number[])[]): number {
  const order = Math.max(...coefficientsByMonth.map(({ length }) => length));
  if (order === 0) return 0;
  const lags = [...Array(order).keys()];
  const transition = lags.map((disturbed) =>
    coefficientsByMonth.reduce<number[]>(
      (state, coefficients) => [coefficients.reduce((sum, c, k) => sum + c * state[k], 0), ...state.slice(0, -1)],
      lags.map((k) => Number(k === disturbed)),
    ),
  );
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(transition);
  return Math.max(...realEigenvalues.map((real, i) => Math.hypot(real, imaginaryEigenvalues[i])));
}

/** A warning, unless a basin with these twelve months of lag coefficients returns to its mean. */
export function stationarityNote(
  name: string,
  coefficientsByMonth: readonly (readonly number[])[],
): string | undefined {
  const persistence = yearlyPersistence(coefficientsByMonth);
  if (persistence < LIMIT) return undefined;
  return (
    `${name}: the model is ${persistence < 1 ? 'barely' : 'not'} stationary. After a year a departure from the mean ` +
    `is still ${Math.round(100 * persistence)}% of its size, so long series drift. Remove any trend, or use fewer lags.`
  );
}
