/** A linear program written term by term, and solved whole by HiGHS with its default method. */
import loadHighs from 'highs';

const highs = await loadHighs();

/** A sum of `[coefficient, variable]` terms. */
export type Terms = [number, number][];

export const scaled = (factor: number, terms: Terms): Terms => terms.map(([weight, x]) => [factor * weight, x]);

export class Lp {
  private readonly columns = { lower: [], upper: [] };
  private readonly rows = { lower: [], upper: [], starts: [0], indices: [], values: [] };

  variable(lower = 0, upper = Infinity): number {
    this.columns.upper.push(upper);
    return this.columns.lower.push(lower) - 1;
  }

  fixed(value: number): number {
    return this.variable(value, value);
  }

  free(): number {
    return this.variable(-Infinity);
  }

  atLeast(terms: Terms, lower: number, upper = Infinity) {
    const merged = new Map();
    for (const [weight, x] of terms) merged.set(x, (merged.get(x) ?? 0) + weight);
    for (const [x, weight] of merged) {
      if (weight === 0) continue;
      this.rows.indices.push(x);
      this.rows.values.push(weight);
    }
    this.rows.starts.push(this.rows.indices.length);
    this.rows.lower.push(lower);
    this.rows.upper.push(upper);
  }

  atMost(terms: Terms, upper: number) {
    this.atLeast(terms, -Infinity, upper);
  }

  equal(terms: Terms, value: number) {
    this.atLeast(terms, value, value);
  }

  minimum(objective: Terms): number {
    const { columns, rows } = this;
    const size = { numCols: columns.lower.length, numRows: rows.lower.length };
    const colCost = new Float64Array(size.numCols);
    for (const [weight, x] of objective) colCost[x] += weight;
    const model = highs.createModel();
    try {
      model.options.set({ output_flag: false });
      model.passModel({
        ...size,
        colCost,
        colLower: columns.lower,
        colUpper: columns.upper,
        rowLower: rows.lower,
        rowUpper: rows.upper,
        matrix: { format: 'csr', ...size, starts: rows.starts, indices: rows.indices, values: rows.values },
      });
      model.run();
      const status = model.getModelStatus();
      if (status !== highs.constants.modelStatus.optimal) throw new Error(`The extensive form has status ${status}.`);
      return model.getSolution().colValue.reduce((total, value, x) => total + colCost[x] * value, 0);
    } finally {
      model.dispose();
    }
  }
}
