import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dot, nonNegativeLeastSquares, solveNormalEquations } from '../../../model/statistics/least-squares.js';

test('singular normal equations have no solution', () => {
  expect(
    solveNormalEquations(
      [
        [4, 2],
        [2, 1],
      ],
      [2, 1],
    ),
  ).toBeUndefined();
});

test('non-negative least squares meets the optimality conditions, even with dependent columns', () => {
  const column = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 6, maxLength: 6 });
  fc.assert(
    fc.property(fc.array(column, { minLength: 1, maxLength: 8 }), column, (columns, target) => {
      const x = nonNegativeLeastSquares(columns, target);
      const residual = target.map(
        (value, i) =>
          value -
          dot(
            x,
            columns.map((own) => own[i]),
          ),
      );
      columns.forEach((own, j) => {
        expect(x[j]).toBeGreaterThanOrEqual(0);
        expect(dot(own, residual)).toBeLessThan(1e-6);
        expect(x[j] * dot(own, residual)).toBeCloseTo(0, 5);
      });
    }),
    { seed: 1, numRuns: 500 },
  );
});
