/** A linear function of a program's parameters and columns, which share one numbering: parameters first. */
export interface Expr {
  readonly ids: readonly number[];
  readonly weights: readonly number[];
  readonly constant: number;
}

export function constant(value: number): Expr {
  return { ids: [], weights: [], constant: value };
}

export const ZERO = constant(0);

export function variable(id: number): Expr {
  return { ids: [id], weights: [1], constant: 0 };
}

export function times(factor: number, expr: Expr): Expr {
  if (factor === 0) return ZERO;
  return { ids: expr.ids, weights: expr.weights.map((weight) => weight * factor), constant: expr.constant * factor };
}

/** Terms in the same variable are merged, and dropped where they cancel. */
export function sum(parts: readonly Expr[]): Expr {
  const terms = new Map<number, number>();
  let total = 0;
  for (const { ids, weights, constant } of parts) {
    total += constant;
    for (let i = 0; i < ids.length; i++) {
      const weight = (terms.get(ids[i]) ?? 0) + weights[i];
      if (weight === 0) terms.delete(ids[i]);
      else terms.set(ids[i], weight);
    }
  }
  return { ids: [...terms.keys()], weights: [...terms.values()], constant: total };
}

export function plus(...parts: Expr[]): Expr {
  return sum(parts);
}

export function minus(first: Expr, ...others: Expr[]): Expr {
  return sum([first, ...others.map((expr) => times(-1, expr))]);
}
