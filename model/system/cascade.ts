import { InputError } from '../input-error.js';
import { at } from './calendar.js';
import { operates, type HydroPlant, type System } from './system.js';

/** The rivers of a system, by position in its list of plants. */
export interface Cascade {
  /** −1 at a river mouth. */
  readonly downstream: readonly number[];
  readonly upstream: readonly (readonly number[])[];
  /** Every plant, each after all those above it. */
  readonly headwatersFirst: readonly number[];
}

/** Each entity's position in its list. */
export function indexByCode(entities: readonly { readonly code: number }[]): (code: number) => number {
  const positions = new Map(entities.map(({ code }, index) => [code, index]));
  return (code) => {
    const index = positions.get(code);
    if (index === undefined) throw new InputError(`The system refers to code ${code}, which it does not list.`);
    return index;
  };
}

export function cascadeOf(plants: readonly Pick<HydroPlant, 'code' | 'name' | 'downstream'>[]): Cascade {
  const indexOf = indexByCode(plants);
  const downstream = plants.map((plant) => (plant.downstream === undefined ? -1 : indexOf(plant.downstream)));
  const upstream = plants.map((): number[] => []);
  downstream.forEach((below, plant) => {
    if (below >= 0) upstream[below].push(plant);
  });
  const waiting = upstream.map((above) => above.length);
  const headwatersFirst = [...plants.keys()].filter((plant) => waiting[plant] === 0);
  for (const plant of headwatersFirst) {
    const below = downstream[plant];
    if (below >= 0 && --waiting[below] === 0) headwatersFirst.push(below);
  }
  if (headwatersFirst.length < plants.length) {
    const names = plants.filter((_, plant) => waiting[plant] > 0).map(({ name }) => name);
    throw new InputError(`These plants flow into each other in a cycle: ${names.join(', ')}. Give one a river mouth.`);
  }
  return { downstream, upstream, headwatersFirst };
}

/** For each plant, its own value plus those of all the plants below it. */
export function sumDownstream(cascade: Cascade, values: readonly number[]): number[] {
  const sums = [...values];
  for (const plant of cascade.headwatersFirst.toReversed()) {
    if (cascade.downstream[plant] >= 0) sums[plant] += sums[cascade.downstream[plant]];
  }
  return sums;
}

/** For each plant, its own value plus those of all the plants above it: natural flows, from incremental ones. */
export function sumUpstream(cascade: Cascade, values: ArrayLike<number>): number[] {
  const sums = Array.from(values);
  for (const plant of cascade.headwatersFirst) {
    if (cascade.downstream[plant] >= 0) sums[cascade.downstream[plant]] += sums[plant];
  }
  return sums;
}

/** MW that 1 m³/s leaving each plant generates on its way to the sea, in month `t`. */
export function accumulatedProductivity(system: System, t: number): number[] {
  const own = system.hydros.map((plant) => (operates(plant, t) ? at(plant.productivity, t) : 0));
  return sumDownstream(cascadeOf(system.hydros), own);
}
