/** The exact generation function: equations 1 to 15 of the thesis, with the mean efficiency and loss of 16 and 18. */
import { at } from './calendar.js';
import { evaluate } from './polynomial.js';
import type { Hydraulics } from './system.js';

export interface OperatingPoint {
  /** Total volume, the mean of the month's first and last. */
  readonly volumeHm3: number;
  readonly turbinedM3s: number;
  readonly spilledM3s: number;
}

/** The level imposed on the forebay in month `t`, if any. */
export function fixedForebayM(hydraulics: Hydraulics, t: number): number | undefined {
  return hydraulics.fixedForebayM && (at(hydraulics.fixedForebayM, t) ?? undefined);
}

function tailraceM(hydraulics: Hydraulics, t: number, { turbinedM3s, spilledM3s }: OperatingPoint): number {
  if (!hydraulics.tailraceM) return at(hydraulics.meanTailraceM, t);
  return evaluate(hydraulics.tailraceM, turbinedM3s + (hydraulics.spillRaisesTailrace ? spilledM3s : 0));
}

/** Zero once the tailrace drowns the plant. */
function netHeadM(hydraulics: Hydraulics, t: number, point: OperatingPoint): number {
  const forebayM = fixedForebayM(hydraulics, t) ?? evaluate(hydraulics.levelM, point.volumeHm3);
  const grossM = forebayM - tailraceM(hydraulics, t, point);
  const { unit, value } = hydraulics.loss;
  return Math.max(0, unit === 'percent' ? grossM * (1 - value / 100) : grossM - value);
}

/** Before the generators' limit. */
export function exactGenerationMw(hydraulics: Hydraulics, t: number, point: OperatingPoint): number {
  return hydraulics.specificProductivity * netHeadM(hydraulics, t, point) * point.turbinedM3s;
}
