/**
 * Solves a month's LP exactly while holding few of its rows: solve, add the lazy rows and the highest cuts that the
 * solution violates, and repeat until there are none.
 */
import { nextLags, type Inflow } from '../inflows/dynamics.js';
import { CutScan } from './cut-scan.js';
import type { CutSet } from './cuts.js';
import { highsLibrary, Simplex, SolveError, type AddedRows, type ModelData } from './highs.js';
import { isViolated, rowBounds, rowMatrix, sink } from './rows.js';
import { Solution, type RowId } from './solution.js';
import type { StageLp } from './stage.js';
import { basisOf, warmStartOf, type WarmStart } from './warm-start.js';

export interface State {
  readonly carried: Float64Array;
  readonly lags: Float64Array;
}

export interface SessionOptions {
  /** R$ per MWh of stored energy; 0 or absent is off. */
  readonly guideWeight?: number;
  readonly start?: WarmStart;
}

export interface SolveCounts {
  readonly lpSolves: number;
  /** Those that ended without an optimum and were solved again from cold. */
  readonly retries: number;
}

/** The state moves little in a month, so the cuts that are highest where it begins are loaded before the first run. */
const CUTS_AT_FIRST = 10;
const CUTS_PER_ROUND = 5;
/** A cut is violated when it is above the future cost by this share of that cost, plus a hundred times as many units. */
const CUT_TOLERANCE = 1e-9;

/** Owns one HiGHS model, which each session takes over. */
export class StageSolver {
  private lpSolves = 0;

  private constructor(
    private readonly simplex: Simplex,
    private readonly onSolve?: () => void,
  ) {}

  /** `onSolve` hears of each solve, as a sign of life. */
  static async create(onSolve?: () => void): Promise<StageSolver> {
    return new StageSolver(new Simplex(await highsLibrary()), onSolve);
  }

  /** Ends the session before. What a session returns depends only on its arguments and on its own earlier solves. */
  open(stage: StageLp, cuts: CutSet, options: SessionOptions = {}): Session {
    return new Session(this.simplex, stage, cuts, options, () => {
      this.lpSolves++;
      this.onSolve?.();
    });
  }

  /** What `work` returns, and how many LPs it solved. */
  counting<T extends object>(work: () => T): T & SolveCounts {
    const [lpSolves, retries] = [this.lpSolves, this.simplex.retries];
    return { ...work(), lpSolves: this.lpSolves - lpSolves, retries: this.simplex.retries - retries };
  }
}

export class Session {
  private readonly guideWeight: number;
  private readonly columns: number;
  private readonly scan: CutScan;
  private readonly heldCuts = new Set<number>();
  private rows: readonly RowId[] = [];
  private waitingRows: number[] = [];
  private loaded = false;

  constructor(
    private readonly simplex: Simplex,
    private readonly stage: StageLp,
    private readonly cuts: CutSet,
    private readonly options: SessionOptions,
    private readonly onSolve: () => void,
  ) {
    this.guideWeight = options.guideWeight ?? 0;
    this.columns = this.guideWeight > 0 ? stage.program.columnNames.length : stage.unguidedColumns;
    this.scan = new CutScan(cuts, stage.outgoing.length);
  }

  /** `where` names the month and opening if the solve fails. */
  solve(state: State, inflow: Inflow, where: () => string): Solution {
    const { stage, cuts, scan, simplex } = this;
    const parameters = new Float64Array(stage.program.parameters);
    parameters.set(state.carried);
    parameters.set(inflow.plantM3s, state.carried.length);
    scan.setLags(nextLags(state.lags, inflow.basinM3s), inflow.basinM3s.length);
    if (this.loaded) {
      const { lower, upper } = rowBounds(stage, scan, this.rows, parameters);
      simplex.setRowBounds(lower, upper);
    } else this.load(parameters);
    this.onSolve();
    for (;;) {
      const raw = this.run(where);
      sink(stage, parameters, raw.colValue);
      const solution = new Solution(stage, cuts, this.guideWeight, parameters, this.rows, raw);
      const lazy = this.waitingRows.filter((row) => isViolated(stage, row, parameters, raw.colValue));
      const floor = solution.futureCost() * (1 + CUT_TOLERANCE) + 100 * CUT_TOLERANCE * stage.future.unit;
      const added = [...lazy, ...scan.highest(solution.carried(), floor, CUTS_PER_ROUND, this.heldCuts).map((c) => ~c)];
      if (added.length === 0) return solution;
      const matrix = rowMatrix(stage, cuts, added, this.columns);
      simplex.addRows({ ...rowBounds(stage, scan, added, parameters), matrix });
      this.hold(added);
    }
  }

  /** Where the last solve ended. */
  warmStart(): WarmStart {
    return warmStartOf(this.simplex.basis(), this.rows);
  }

  private run(where: () => string) {
    try {
      return this.simplex.solve();
    } catch (error) {
      throw error instanceof SolveError ? new SolveError(`${where()}: ${error.message}`, error.lpText) : error;
    }
  }

  private load(parameters: Float64Array): void {
    const { stage, cuts, columns, guideWeight } = this;
    const { start } = this.options;
    const tight = new Set(start?.tightRows);
    const rows: RowId[] = [];
    stage.program.loading.forEach((loading, row) => {
      if (loading === 'lazy' && !tight.has(row)) this.waitingRows.push(row);
      else if (loading !== 'guided' || guideWeight > 0) rows.push(row);
    });
    for (const row of tight) if (row < 0) rows.push(row);
    this.hold(rows);
    const carried = parameters.subarray(0, stage.outgoing.length);
    this.hold(this.scan.highest(carried, -Infinity, CUTS_AT_FIRST, this.heldCuts).map((cut) => ~cut));
    const lp = modelData(stage, columns, guideWeight, {
      ...rowBounds(stage, this.scan, this.rows, parameters),
      matrix: rowMatrix(stage, cuts, this.rows, columns),
    });
    this.simplex.load(lp, start && basisOf(start, columns, this.rows));
    this.loaded = true;
  }

  private hold(added: readonly RowId[]): void {
    this.rows = [...this.rows, ...added];
    for (const row of added) if (row < 0) this.heldCuts.add(~row);
    if (this.loaded && added[0] >= 0) this.waitingRows = this.waitingRows.filter((row) => !added.includes(row));
  }
}

export function modelData(stage: StageLp, columns: number, guideWeight: number, rows: AddedRows): ModelData {
  const { program, objective, unguidedColumns, guideCosts } = stage;
  const colCost = objective.onColumns.slice(0, columns);
  for (let i = unguidedColumns; i < columns; i++) colCost[i] = guideWeight * guideCosts[i - unguidedColumns];
  return {
    numCols: columns,
    numRows: rows.lower.length,
    colCost,
    colLower: program.columnLower.subarray(0, columns),
    colUpper: program.columnUpper.subarray(0, columns),
    rowLower: rows.lower,
    rowUpper: rows.upper,
    matrix: rows.matrix,
  };
}
