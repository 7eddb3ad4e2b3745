/**
 * Perfect foresight: consecutive months' LPs chained into one, with every inflow known. What a month receives as
 * parameters becomes the columns that the month before carries out. No month has a future cost.
 */
import { formatMonth } from '../system/calendar.js';
import type { System } from '../system/system.js';
import { highsLibrary, SolveError, type AddedRows } from './highs.js';
import { isViolated } from './rows.js';
import { dot, evaluateTerms, rowDot } from './sparse.js';
import { buildStage, type StageLp } from './stage.js';

export interface KnownMonths {
  /** What the system's first month begins with. */
  readonly carried: readonly number[];
  /** `[t][plant]` */
  readonly inflowM3s: readonly (readonly number[])[];
  /** The last month must end with no less in any reservoir, and with no more shortfall still to be charged. */
  readonly carriedOut: readonly number[];
}

interface ChainedMonth {
  readonly stage: StageLp;
  readonly firstColumn: number;
  /** By carried item, the chain's column that brings it in. Empty in the first month. */
  readonly incoming: StageLp['outgoing'];
  /** The parameters that are data, with zero for those that are columns. */
  readonly known: Float64Array;
}

interface ChainedRow {
  readonly month: ChainedMonth;
  readonly row: number;
}

/** The least discounted cost of the months, in the first one's R$. */
export async function foresightCost(system: System, given: KnownMonths): Promise<number> {
  const months = chain(system, given);
  const rowsThatAre = (wanted: string) =>
    months.flatMap((month) =>
      month.stage.program.loading.flatMap((loading, row) => (loading === wanted ? [{ month, row }] : [])),
    );
  const { fixedCost, ...columns } = columnsOf(months, given.carriedOut);
  const { lower: rowLower, upper: rowUpper, matrix } = rowsOf(rowsThatAre('always'), columns.numCols);
  const highs = await highsLibrary();
  const model = highs.createModel();
  try {
    model.options.set({ output_flag: false, small_matrix_value: 1e-12 });
    model.passModel({ ...columns, numRows: rowLower.length, rowLower, rowUpper, matrix });
    for (let waiting = rowsThatAre('lazy'); ;) {
      model.raw.run();
      if (model.getModelStatus() !== highs.constants.modelStatus.optimal) {
        const where = `${months.length} months from ${formatMonth(system.firstMonth)}, with perfect foresight`;
        const cause = `HiGHS found no optimum (model status ${model.getModelStatus()})`;
        throw new SolveError(`${where}: ${cause}`, model.exportModel('lp'));
      }
      const { colValue } = model.getSolution();
      const violated = violatedAmong(waiting, months, colValue);
      if (violated.size === 0) {
        const variableCost = colValue.reduce((total, value, column) => total + value * columns.colCost[column], 0);
        return fixedCost + variableCost * months[0].stage.costUnit;
      }
      model.addRows(rowsOf([...violated], columns.numCols));
      waiting = waiting.filter((row) => !violated.has(row));
    }
  } finally {
    model.dispose();
  }
}

function chain(system: System, { carried, inflowM3s }: KnownMonths): ChainedMonth[] {
  let [firstColumn, incoming]: [number, StageLp['outgoing']] = [0, []];
  return inflowM3s.map((inflows, t) => {
    const stage = buildStage(system, t);
    const known = Float64Array.from([...carried.map((amount) => (t === 0 ? amount : 0)), ...inflows]);
    const month = { stage, firstColumn, incoming, known };
    incoming = stage.outgoing.map(({ column, unit }) => ({ column: firstColumn + column, unit }));
    firstColumn += stage.ownColumns;
    return month;
  });
}

/** Costs are discounted, and in the months' cost unit. `fixedCost` is the R$ that no column bears. */
function columnsOf(months: readonly ChainedMonth[], carriedOut: readonly number[]) {
  const last = months[months.length - 1];
  const numCols = last.firstColumn + last.stage.ownColumns;
  const [colCost, colLower, colUpper] = [0, 1, 2].map(() => new Float64Array(numCols));
  let fixedCost = 0;
  for (const { stage, firstColumn, incoming, known } of months) {
    const { program, objective, ownColumns, costUnit, mustRunCost } = stage;
    const discount = stage.system.monthlyDiscount ** stage.t;
    colLower.set(program.columnLower.subarray(0, ownColumns), firstColumn);
    colUpper.set(program.columnUpper.subarray(0, ownColumns), firstColumn);
    for (let i = 0; i < ownColumns; i++) colCost[firstColumn + i] = discount * objective.onColumns[i];
    incoming.forEach(({ column, unit }, item) => (colCost[column] += discount * objective.onParameters[item] * unit));
    fixedCost += discount * (mustRunCost + costUnit * (objective.constant + dot(objective.onParameters, 0, known)));
  }
  last.stage.outgoing.forEach(({ column, unit }, item) => {
    const position = last.firstColumn + column;
    const end = Math.min(Math.max(carriedOut[item] / unit, colLower[position]), colUpper[position]);
    const { kind } = last.stage.layout.items[item];
    if (kind === 'volume') colLower[position] = end;
    if (kind === 'shortfall') colUpper[position] = end;
  });
  return { numCols, colCost, colLower, colUpper, fixedCost };
}

function rowsOf(rows: readonly ChainedRow[], numCols: number): AddedRows {
  const [starts, indices, values]: number[][] = [[0], [], []];
  const [lower, upper] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  rows.forEach(({ month: { stage, firstColumn, incoming, known }, row }, position) => {
    const { onColumns, onParameters, rowLower, rowUpper } = stage.program;
    for (let i = onParameters.starts[row]; i < onParameters.starts[row + 1]; i++) {
      const source = incoming.at(onParameters.indices[i]);
      if (!source) continue;
      indices.push(source.column);
      values.push(onParameters.values[i] * source.unit);
    }
    for (let i = onColumns.starts[row]; i < onColumns.starts[row + 1]; i++) {
      indices.push(firstColumn + onColumns.indices[i]);
      values.push(onColumns.values[i]);
    }
    starts.push(indices.length);
    const shift = rowDot(onParameters, row, known);
    [lower[position], upper[position]] = [rowLower[row] - shift, rowUpper[row] - shift];
  });
  const entries = {
    starts: Int32Array.from(starts),
    indices: Int32Array.from(indices),
    values: Float64Array.from(values),
  };
  return { lower, upper, matrix: { format: 'csr', numRows: rows.length, numCols, ...entries } };
}

function violatedAmong(rows: readonly ChainedRow[], months: readonly ChainedMonth[], solution: Float64Array) {
  const shifts = months.map(({ stage, incoming, known }) =>
    evaluateTerms(
      stage.program.onParameters,
      known.map((value, i) => (i < incoming.length ? solution[incoming[i].column] * incoming[i].unit : value)),
    ),
  );
  return new Set(
    rows.filter(({ month: { stage, firstColumn }, row }) =>
      isViolated(stage, row, shifts[stage.t], solution.subarray(firstColumn)),
    ),
  );
}
