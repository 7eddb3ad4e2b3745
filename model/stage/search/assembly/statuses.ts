/** Between a basis of variables in pieces and the statuses that HiGHS gives to columns and rows. */
import { Basis } from './basis';
import { LAST, SLACK } from './program';
import { Integers, NONE } from './vectors';

export const LOWER = 0;
export const BASIC = 1;
export const UPPER = 2;

/** `rowStatus` is that of the variable's row, if it is a logical. */
export function readStatuses(basis: Basis, variable: i32, columnStatus: Integers, rowStatus: i32): void {
  const program = basis.program;
  basis.position[variable] = NONE;
  basis.knot[variable] = program.firstKnot(variable);
  for (let knot = program.firstKnot(variable); program.column[knot] != LAST; knot++) {
    const status = program.column[knot] == SLACK ? rowStatus : columnStatus[program.column[knot]];
    if (status == BASIC) {
      basis.want(variable, knot);
      return;
    }
    const isFull = (status == UPPER) == program.scale[knot] > 0;
    if (isFull && program.value[knot + 1] > program.value[knot]) basis.knot[variable] = knot + 1;
  }
}

/** Returns the status of the variable's row, if it is a logical. */
export function writeStatuses(basis: Basis, variable: i32, columnStatus: Integers): i32 {
  const program = basis.program;
  const at = basis.knot[variable];
  let rowStatus = BASIC;
  for (let knot = program.firstKnot(variable); program.column[knot] != LAST; knot++) {
    const atBound = knot < at == program.scale[knot] > 0 ? UPPER : LOWER;
    const status = knot == at && basis.position[variable] != NONE ? BASIC : atBound;
    if (program.column[knot] == SLACK) rowStatus = status;
    else columnStatus[program.column[knot]] = status;
  }
  return rowStatus;
}
