import { at } from '../../../model/system/calendar.js';
import type { System } from '../../../model/system/system.js';
import { firstDayOf } from '../table.js';

export const STAGE_COLUMNS = { estagio: 'int', data_inicio: 'date', data_fim: 'date' } as const;

/** A stage ends at the first instant of the next. */
export function stageCells({ firstMonth }: System, t: number) {
  return [t + 1, firstDayOf(firstMonth + t), firstDayOf(firstMonth + t + 1)] as const;
}

/** Block 0 is the whole month. */
export function blockHours(system: System, t: number): number[] {
  return [1, ...at(system.blockShares, t)].map((share) => share * system.hoursPerMonth);
}
