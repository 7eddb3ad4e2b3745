/**
 * From the real plants' state to the equivalent plants'. The maps are linear, so a cut on equivalent storage and lags
 * becomes a cut on the real ones by transposition (equations 198 and 199 of the thesis).
 */
import { at } from '../calendar.js';
import type { System } from '../system.js';
import type { Aggregation } from './aggregate.js';
import { dot } from './series.js';
import { storageRatesAt } from './storage.js';

/** `[equivalent plant][real plant]` in month `t` of `plantSystem`, which is the system that was aggregated. */
type StateMap = (aggregation: Aggregation, plantSystem: System, t: number) => number[][];

/** Equivalent useful volume per useful hm³, at the start of month `t`. */
export const storageMap: StateMap = ({ parts, study }, plantSystem, t) => {
  const productivities = study.system.hydros.map(({ productivity }) => at(productivity, t));
  return storageRatesAt(plantSystem, parts, productivities, t);
};

/**
 * Equivalent incremental inflow per m³/s of incremental inflow. It is the same in every month, past ones included, since
 * one history serves them all: changes of configuration go into the equivalent plants' productivity.
 */
export const inflowMap: StateMap = ({ parts }) => parts.map(({ inflowMwPerM3s }) => [...inflowMwPerM3s]);

export function toEnergyInflows(
  aggregation: Aggregation,
  plantSystem: System,
  t: number,
  plantM3s: ArrayLike<number>,
): Float64Array {
  return Float64Array.from(inflowMap(aggregation, plantSystem, t), (weights) => dot(weights, plantM3s));
}
