/** What becomes of limits on sums of interchanges and plants, once plants cannot be told apart. */
import { dot } from '../../statistics/least-squares.js';
import { sum } from '../../sum.js';
import { at } from '../calendar.js';
import { indexByCode } from '../cascade.js';
import type { PowerLimit, System } from '../system.js';
import { capacityMw } from './generation.js';
import type { Part } from './parts.js';

export interface SortedLimits {
  /** In terms of the equivalent plants, with the same meaning. */
  readonly kept: readonly PowerLimit[];
  /** Ceilings on some real plants alone, which lower those plants' capacity. */
  readonly derating: readonly PowerLimit[];
  readonly lost: readonly PowerLimit[];
}

export function sortPowerLimits(system: System, parts: readonly Part[]): SortedLimits {
  const [kept, derating, lost]: PowerLimit[][] = [[], [], []];
  const generating = parts.filter(({ kind }) => kind !== 'reservoir');
  for (const limit of system.powerLimits) {
    const weightOf = (position: number) =>
      sum(limit.hydros.filter(({ plant }) => plant === system.hydros[position].code).map(({ weight }) => weight));
    const weights = generating.map(({ generators }) => generators.map(weightOf));
    if (weights.every((ofPart) => ofPart.every((weight) => weight === ofPart[0]))) {
      const hydros = generating.map(({ code }, i) => ({ plant: code, weight: weights[i][0] }));
      kept.push({ ...limit, hydros: hydros.filter(({ weight }) => weight !== 0) });
    } else if (isCeilingOnPlants(limit)) derating.push(limit);
    else lost.push(limit);
  }
  return { kept, derating, lost };
}

function isCeilingOnPlants({ links, hydros, minMw }: PowerLimit): boolean {
  return links.length === 0 && hydros.every(({ weight }) => weight > 0) && !minMw?.flat().some((mw) => mw > 0);
}

/** By real plant. The plants under a ceiling give up the same fraction, to meet it on average over the blocks. */
export function deratedCapacitiesMw(system: System, derating: readonly PowerLimit[], t: number): number[] {
  const indexOf = indexByCode(system.hydros);
  const capacities = system.hydros.map((plant) => capacityMw(plant, t));
  for (const { hydros, maxMw } of derating) {
    const fullMw = sum(hydros.map(({ plant, weight }) => weight * capacities[indexOf(plant)]));
    if (!maxMw || fullMw === 0) continue;
    const allowedMw = at(maxMw, t).map((mw) => Math.max(0, Math.min(mw, fullMw)));
    if (allowedMw.every((mw) => mw === fullMw)) continue;
    const fraction = dot(at(system.blockShares, t), allowedMw) / fullMw;
    for (const { plant } of hydros) capacities[indexOf(plant)] *= fraction;
  }
  return capacities;
}
