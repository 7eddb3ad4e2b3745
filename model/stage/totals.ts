import { at } from '../system/calendar.js';
import type { System } from '../system/system.js';

/** The monthly mean of each entity, from a list that runs `entity * blocks + block`. */
export function monthlyMeans(system: System, t: number, byBlock: ArrayLike<number>): number[] {
  const shares = at(system.blockShares, t);
  return Array.from({ length: byBlock.length / shares.length }, (_, entity) =>
    shares.reduce((mean, share, block) => mean + share * byBlock[entity * shares.length + block], 0),
  );
}

/** The monthly mean over all entities together. */
export function systemMean(system: System, t: number, byBlock: ArrayLike<number>): number {
  return monthlyMeans(system, t, byBlock).reduce((total, mean) => total + mean, 0);
}

/** By submarket and block. */
export function netDemandMw(system: System, t: number): number[] {
  return system.submarkets.flatMap((submarket) => at(submarket.netDemandMw, t));
}

/** One price for the whole system: each submarket's and block's, weighted by its demand. */
export function systemCmoPerMwh(system: System, t: number, cmoPerMwh: ArrayLike<number>): number {
  const demandMw = netDemandMw(system, t).map((mw) => Math.max(0, mw));
  const paid = demandMw.map((mw, i) => mw * cmoPerMwh[i]);
  return systemMean(system, t, paid) / (systemMean(system, t, demandMw) || 1);
}
