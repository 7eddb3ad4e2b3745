/**
 * What one month's decision hands to the next, in this order: each reservoir's useful volume in hm³; for each plant
 * dispatched ahead, month and block, the MW committed above that month's base; for each storage floor that is charged
 * once a year, the worst shortfall so far in MW-month. With the inflow lags after it, this is the state.
 */
import { isReservoir, type System } from './system/system.js';

export interface CarriedItem {
  readonly kind: 'volume' | 'commitment' | 'shortfall';
  readonly name: string;
  readonly unit: string;
  readonly initial: number;
}

/** Positions by plant, thermal and floor; −1 for one that carries nothing. */
export interface CarriedLayout {
  readonly items: readonly CarriedItem[];
  readonly volume: readonly number[];
  /** The first of the thermal's items, which run by month and then by block. */
  readonly commitment: readonly number[];
  readonly shortfall: readonly number[];
}

export function carriedLayout(system: System): CarriedLayout {
  const items: CarriedItem[] = [];
  const add = (added: CarriedItem[]) => (added.length > 0 ? items.push(...added) - added.length : -1);
  const volume = system.hydros.map((plant) => {
    const initial = plant.initialVolumeHm3 - plant.minVolumeHm3;
    return add(isReservoir(plant) ? [{ kind: 'volume', name: plant.name, unit: 'hm³', initial }] : []);
  });
  const commitment = system.thermals.map(({ name, committedMw = [] }) =>
    add(
      committedMw.flatMap((_, ahead) =>
        system.blockShares[0].map((_, block): CarriedItem => {
          return {
            kind: 'commitment',
            name: `${name}, month ${ahead + 1}, block ${block + 1}`,
            unit: 'MW',
            initial: 0,
          };
        }),
      ),
    ),
  );
  const shortfall = system.storageFloors.map(({ name, chargedInSeason }) =>
    add(chargedInSeason === undefined ? [] : [{ kind: 'shortfall', name, unit: 'MW-month', initial: 0 }]),
  );
  return { items, volume, commitment, shortfall };
}

export function initialCarried(system: System): Float64Array {
  return Float64Array.from(carriedLayout(system).items, ({ initial }) => initial);
}

/** By plant; zero at run-of-river plants. */
export function usefulVolumesHm3(layout: CarriedLayout, carried: ArrayLike<number>): number[] {
  return layout.volume.map((position) => (position < 0 ? 0 : carried[position]));
}
