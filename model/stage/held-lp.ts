/** The part of a month's LP that HiGHS holds: all its columns, its constant rows, and some lazy rows and cuts. */
import type { CutSet } from './cuts.js';
import type { ModelData, Simplex } from './highs.js';
import { rowBounds, rowMatrix, type RightHandSide } from './rows.js';
import type { RowId } from './solution.js';
import { rowLoading, type StageLp } from './stage.js';
import { basisOf, tightCutsOf, type WarmStart } from './warm-start.js';

/** Cuts are long rows that slow every run, so once this many are slack it pays to load the LP again without them. */
const MOST_SLACK_CUTS = 25;

export class HeldLp {
  /** As HiGHS numbers them. */
  rows: readonly RowId[] = [];
  /** The lazy rows that are not held. */
  waiting: readonly number[] = [];
  readonly cuts = new Set<number>();

  /** `costs` has the steering columns only if their weight is above 0. */
  constructor(
    private readonly simplex: Simplex,
    private readonly stage: StageLp,
    private readonly cutSet: CutSet,
    private readonly costs: Float64Array,
  ) {}

  get isEmpty(): boolean {
    return this.rows.length === 0;
  }

  /** Replaces all that is held by the constant rows and those that are tight in `start`, and `moreCuts`. */
  load(side: RightHandSide, start: WarmStart | undefined, moreCuts: readonly number[] = []): void {
    const { stage, costs } = this;
    const tight = new Set(start?.tightRows);
    const loadingOf = rowLoading(stage, costs);
    const rows: RowId[] = [];
    const waiting: number[] = [];
    for (const row of stage.program.loading.keys()) {
      const loading = loadingOf(row);
      if (loading === 'lazy' && !tight.has(row)) waiting.push(row);
      else if (loading !== 'never') rows.push(row);
    }
    this.cuts.clear();
    for (const cut of [...tightCutsOf(start), ...moreCuts]) this.cuts.add(cut);
    for (const cut of this.cuts) rows.push(~cut);
    [this.rows, this.waiting] = [rows, waiting];
    this.simplex.load(modelData(stage, this.cutSet, costs, rows, side), start && basisOf(start, costs.length, rows));
  }

  /** Keeps the basis. */
  moveTo(side: RightHandSide): void {
    const { lower, upper } = rowBounds(this.stage, this.rows, side);
    this.simplex.setRowBounds(lower, upper);
  }

  /** Takes a basis, and the rows that are tight in it. */
  startAt(side: RightHandSide, basis: WarmStart): void {
    const tightCuts = basis.tightRows.reduce((count, row) => count + Number(row < 0), 0);
    if (this.isEmpty || this.cuts.size > tightCuts + MOST_SLACK_CUTS) {
      this.load(side, basis);
      return;
    }
    this.moveTo(side);
    const { loading } = this.stage.program;
    const isMissing = (row: RowId) =>
      row < 0 ? !this.cuts.has(~row) : loading[row] === 'lazy' && this.waiting.includes(row);
    const missing = basis.tightRows.filter(isMissing);
    if (missing.length > 0) this.add([...missing], side);
    this.simplex.setBasis(basisOf(basis, this.costs.length, this.rows));
  }

  add(rows: readonly RowId[], side: RightHandSide): void {
    const matrix = rowMatrix(this.stage, this.cutSet, rows, this.costs.length);
    this.simplex.addRows({ ...rowBounds(this.stage, rows, side), matrix });
    this.rows = [...this.rows, ...rows];
    for (const row of rows) if (row < 0) this.cuts.add(~row);
    if (rows.some((row) => row >= 0)) this.waiting = this.waiting.filter((row) => !rows.includes(row));
  }
}

export function modelData(
  stage: StageLp,
  cuts: CutSet,
  costs: Float64Array,
  rows: readonly RowId[],
  side: RightHandSide,
): ModelData {
  const { lower, upper } = rowBounds(stage, rows, side);
  return {
    numCols: costs.length,
    numRows: rows.length,
    colCost: costs,
    colLower: stage.program.columnLower.subarray(0, costs.length),
    colUpper: stage.program.columnUpper.subarray(0, costs.length),
    rowLower: lower,
    rowUpper: upper,
    matrix: rowMatrix(stage, cuts, rows, costs.length),
  };
}
