import { BASIS_STATUS, type Basis } from './highs.js';
import type { RowId } from './solution.js';

/** Where a month's LP last ended: a basis, and with it the lazy rows and cuts that were binding. */
export interface WarmStart {
  readonly columnStatus: Uint8Array;
  /** The rows that are not basic, and their status. */
  readonly tightRows: Int32Array;
  readonly tightStatus: Uint8Array;
}

/** Stands in a stored row that has no basis. */
export const NO_START: WarmStart = {
  columnStatus: new Uint8Array(0),
  tightRows: new Int32Array(0),
  tightStatus: new Uint8Array(0),
};

export function warmStartOf({ colStatus, rowStatus }: Basis, rows: readonly RowId[]): WarmStart {
  const tight = [...rows.keys()].filter((i) => rowStatus[i] !== BASIS_STATUS.basic);
  return {
    columnStatus: new Uint8Array(colStatus),
    tightRows: new Int32Array(tight.map((i) => rows[i])),
    tightStatus: new Uint8Array(tight.map((i) => rowStatus[i])),
  };
}

export function tightCutsOf({ tightRows }: WarmStart = NO_START): Set<number> {
  return new Set(tightRows.filter((row) => row < 0).map((row) => ~row));
}

/** For an LP that may have gained or lost its steering columns and rows since. */
export function basisOf(start: WarmStart, columns: number, rows: readonly RowId[]): Basis {
  const colStatus = new Int32Array(columns).fill(BASIS_STATUS.lower);
  colStatus.set(start.columnStatus.subarray(0, columns));
  const statusOf = new Map<RowId, number>();
  start.tightRows.forEach((row, i) => statusOf.set(row, start.tightStatus[i]));
  return { colStatus, rowStatus: new Int32Array(rows.map((row) => statusOf.get(row) ?? BASIS_STATUS.basic)) };
}

/** After cuts have moved. `positionOf` gives −1 for one that is gone. */
export function withCutsMoved(start: WarmStart, positionOf: (cut: number) => number): WarmStart {
  const stays = (row: RowId) => row >= 0 || positionOf(~row) >= 0;
  return {
    columnStatus: start.columnStatus,
    tightRows: start.tightRows.filter(stays).map((row) => (row >= 0 ? row : ~positionOf(~row))),
    tightStatus: start.tightStatus.filter((_, i) => stays(start.tightRows[i])),
  };
}
