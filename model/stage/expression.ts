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
  if (factor === 1) return expr;
  return { ids: expr.ids, weights: expr.weights.map((weight) => weight * factor), constant: expr.constant * factor };
}

/** By id: one more than its place in the sum at hand. All zero between sums, of which a month takes tens of thousands. */
let places = new Int32Array(0);

/** The first part plus `sign` times the others. Terms in the same variable are merged, and dropped where they cancel. */
function merged(parts: readonly Expr[], sign: number): Expr {
  const ids: number[] = [];
  const weights: number[] = [];
  let total = 0;
  for (let k = 0; k < parts.length; k++) {
    const part = parts[k];
    const factor = k === 0 ? 1 : sign;
    total += factor * part.constant;
    for (let i = 0; i < part.ids.length; i++) {
      const id = part.ids[i];
      if (id >= places.length) {
        const longer = new Int32Array(2 * id + 1);
        longer.set(places);
        places = longer;
      }
      if (places[id] > 0) weights[places[id] - 1] += factor * part.weights[i];
      else {
        places[id] = ids.push(id);
        weights.push(factor * part.weights[i]);
      }
    }
  }
  for (const id of ids) places[id] = 0;
  if (!weights.includes(0)) return { ids, weights, constant: total };
  return { ids: ids.filter((_, i) => weights[i] !== 0), weights: weights.filter(Boolean), constant: total };
}

export function sum(parts: readonly Expr[]): Expr {
  return parts.length === 1 ? parts[0] : merged(parts, 1);
}

export function plus(...parts: Expr[]): Expr {
  return sum(parts);
}

export function minus(...parts: [first: Expr, ...others: Expr[]]): Expr {
  return merged(parts, -1);
}
