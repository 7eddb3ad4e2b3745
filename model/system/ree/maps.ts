/**
 * From the real plants' state to the equivalent plants'. The maps are linear, so a cut on equivalent storage and lags
 * becomes a cut on the real ones by transposition (equations 198 and 199 of the thesis).
 */
import { at } from '../calendar.js';
import type { System } from '../system.js';
import type { Aggregation } from './aggregate.js';
import { storageRatesAt } from './storage.js';

/** `[equivalent plant][real plant]`: equivalent volume per useful hm³ of `plantSystem`, at the start of month `t`. */
export function storageMap({ parts, study }: Aggregation, plantSystem: System, t: number): number[][] {
  const productivities = study.system.hydros.map(({ productivity }) => at(productivity, t));
  return storageRatesAt(plantSystem, parts, productivities, t);
}

/**
 * `[equivalent plant][real plant]`: equivalent inflow per m³/s of incremental inflow. It is the same in every month,
 * since one history serves them all: changes of configuration go into the equivalent plants' productivity.
 */
export const inflowMap = ({ parts }: Aggregation) => parts.map(({ inflowMwPerM3s }) => inflowMwPerM3s);
