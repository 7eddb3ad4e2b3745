/**
 * The state: all that one month hands to the next. It has two parts.
 *
 * What decisions carry, in this order: each reservoir's useful volume in hm³; for each thermal plant dispatched ahead,
 * month and block, the MW committed above that month's base; for each storage floor that is charged once a year, the
 * worst shortfall so far in MW-month. Then the inflow lags, laid out as inflows/dynamics.ts says.
 */
import { nextLags, type Inflow } from './inflows/dynamics.js';
import { isReservoir, type System } from './system/system.js';

export interface State {
  readonly carried: Float64Array;
  readonly lags: Float64Array;
}

export interface CarriedItem {
  readonly kind: 'volume' | 'commitment' | 'shortfall';
  /** Its plant's code and name. Storage floors count from 1. */
  readonly code: number;
  readonly owner: string;
  /** Of a commitment, both from 1. */
  readonly monthsAhead?: number;
  readonly block?: number;
  readonly name: string;
  readonly unit: string;
  readonly initial: number;
}

/** Positions by hydro plant, thermal plant and floor; −1 for one that carries nothing. */
export interface CarriedLayout {
  readonly items: readonly CarriedItem[];
  readonly volume: readonly number[];
  /** The first of the thermal plant's items, which run by month and then by block. */
  readonly commitment: readonly number[];
  readonly shortfall: readonly number[];
}

export function carriedLayout(system: System): CarriedLayout {
  const items: CarriedItem[] = [];
  const add = (added: CarriedItem[]) => (added.length > 0 ? items.push(...added) - added.length : -1);
  const volume = system.hydros.map((plant) => {
    const { code, name } = plant;
    const initial = plant.initialVolumeHm3 - plant.minVolumeHm3;
    return add(isReservoir(plant) ? [{ kind: 'volume', code, owner: name, name, unit: 'hm³', initial }] : []);
  });
  const commitment = system.thermals.map(({ code, name: owner, committedMw = [] }) =>
    add(
      committedMw.flatMap((_, month) =>
        (system.mergedBlockShares ?? system.blockShares)[0].map((_, index): CarriedItem => {
          const [monthsAhead, block] = [month + 1, index + 1];
          const name = `${owner}, month ${monthsAhead}, block ${block}`;
          return { kind: 'commitment', code, owner, monthsAhead, block, name, unit: 'MW', initial: 0 };
        }),
      ),
    ),
  );
  const shortfall = system.storageFloors.map(({ name, chargedInSeason }, floor) => {
    const item: CarriedItem = { kind: 'shortfall', code: floor + 1, owner: name, name, unit: 'MW-month', initial: 0 };
    return add(chargedInSeason === undefined ? [] : [item]);
  });
  return { items, volume, commitment, shortfall };
}

export function initialCarried(system: System): Float64Array {
  return Float64Array.from(carriedLayout(system).items, ({ initial }) => initial);
}

/** By plant; zero at run-of-river plants. */
export function usefulVolumesHm3(layout: CarriedLayout, carried: ArrayLike<number>): number[] {
  return layout.volume.map((position) => (position < 0 ? 0 : carried[position]));
}

/** For each item that `to` carries, where `from` carries the same one, or −1. Plants are matched by their codes. */
export function positionsIn(from: CarriedLayout, to: CarriedLayout): number[] {
  const keyOf = ({ kind, code, monthsAhead, block }: CarriedItem) => [kind, code, monthsAhead, block].join();
  const positions = new Map(from.items.map((item, position) => [keyOf(item), position]));
  return to.items.map((item) => positions.get(keyOf(item)) ?? -1);
}

/** After a month that met `inflow` and ended with `carried`. */
export function nextState({ lags }: State, inflow: Inflow, carried: Float64Array): State {
  return { carried, lags: nextLags(lags, inflow.basinM3s) };
}

/** A state as one list: what is carried, then the lags. */
export function stateVector({ carried, lags }: State): Float64Array {
  const vector = new Float64Array(carried.length + lags.length);
  vector.set(carried);
  vector.set(lags, carried.length);
  return vector;
}
