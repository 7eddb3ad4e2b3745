import type { ModelRecord } from '../../data/run/records.js';
import type { Ref } from '../../data/store/store.js';
import { foresightCost, type KnownMonths } from '../../model/stage/foresight.js';
import type { Thread } from './tasks.js';

export async function foresight(
  { store, reader }: Thread,
  { model, headDependent, ...months }: KnownMonths & { model: Ref; headDependent: boolean },
): Promise<number> {
  const { system } = await reader.json<ModelRecord>(store, model);
  return foresightCost({ ...system, headDependent }, months);
}
