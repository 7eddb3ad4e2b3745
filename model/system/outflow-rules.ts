/**
 * Outflow limits that depend on storage, as in the water agency's resolutions: the band that a reservoir is in at the
 * start of a month sets that month's limits. They are not convex in the state, so they bind the dispatch, and a policy
 * does not foresee them.
 */
import { carriedLayout, usefulVolumesHm3 } from '../state.js';
import { sum } from '../sum.js';
import { at, seasonOf } from './calendar.js';
import type { System } from './system.js';

interface Bounds {
  /** The code of the plant whose outflow is limited. */
  readonly plant: number;
  readonly minM3s?: number;
  readonly maxM3s?: number;
  /** The band's name. */
  readonly band?: string;
}

export interface OutflowRule extends Bounds {
  /** Codes. Several count as one lake. */
  readonly reservoirs: readonly number[];
  /** From 0 for January. */
  readonly seasons: readonly number[];
  /** Of the useful volume. The band holds from the first up to, but not at, the second, unless that is 100. */
  readonly fromPercent: number;
  readonly toPercent: number;
}

/** A rule that holds in a month, and how full its reservoirs were. */
export interface OutflowLimit extends Bounds {
  readonly storedPercent: number;
}

/** In a month that begins with `carried`. A rule about a plant that the system lacks does not hold. */
export function outflowLimitsAt(
  system: System,
  t: number,
  carried: ArrayLike<number>,
  rules: readonly OutflowRule[],
): OutflowLimit[] {
  const usefulHm3 = usefulVolumesHm3(carriedLayout(system), carried);
  const indexOf = (code: number) => system.hydros.findIndex((plant) => plant.code === code);
  return rules.flatMap(({ reservoirs, seasons, fromPercent, toPercent, ...bounds }) => {
    const lakes = reservoirs.map(indexOf);
    if (!seasons.includes(seasonOf(system.firstMonth + t)) || [...lakes, indexOf(bounds.plant)].includes(-1)) return [];
    const roomHm3 = sum(lakes.map((lake) => system.hydros[lake].maxVolumeHm3 - system.hydros[lake].minVolumeHm3));
    // Rounded, so that a lake which the LP left at a band's edge is not put under it by its last digit.
    const storedPercent = Number(((100 * sum(lakes.map((lake) => usefulHm3[lake]))) / roomHm3).toFixed(6));
    const holds = storedPercent >= fromPercent && (storedPercent < toPercent || toPercent === 100);
    return holds ? [{ ...bounds, storedPercent }] : [];
  });
}

/**
 * For month `t` alone. A rule's minimum takes the place of the plant's own, and its maximum lowers that. Of several
 * rules at one plant the strictest holds.
 */
export function withOutflowLimits(system: System, t: number, limits: readonly OutflowLimit[] = []): System {
  if (limits.length === 0) return system;
  const hydros = system.hydros.map((plant) => {
    const own = limits.filter((limit) => limit.plant === plant.code);
    if (own.length === 0) return plant;
    const [mins, maxes] = [own.flatMap(({ minM3s }) => minM3s ?? []), own.flatMap(({ maxM3s }) => maxM3s ?? [])];
    const minM3s = mins.length > 0 ? Math.max(...mins) : at(plant.minOutflowM3s ?? [0], t);
    const maxOutflowM3s = maxes.length > 0 ? Math.min(...maxes) : undefined;
    return { ...plant, minOutflowM3s: [Math.min(minM3s, maxOutflowM3s ?? Infinity)], maxOutflowM3s };
  });
  return { ...system, hydros };
}
