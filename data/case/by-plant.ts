import { indexByReference, type Named } from '../../model/system/names.js';
import { refuse, within } from './mistake.js';

/** Values keyed by plant name or code, in the order of the plants. Without `absent`, every plant must have one. */
export function readByPlant<Entry, T extends number | object>(
  entries: Record<string, Entry>,
  plants: readonly Named[],
  read: (entry: Entry) => T,
  absent?: T,
): T[] {
  const indexOf = indexByReference('hydro plant', plants);
  const values = new Map<number, T>();
  for (const [reference, entry] of Object.entries(entries)) {
    within(reference, () => {
      const plant = indexOf(reference);
      if (values.has(plant)) refuse([], `${plants[plant].name} is listed already. Keep one.`);
      values.set(plant, read(entry));
    });
  }
  return plants.map(
    ({ name }, plant) => values.get(plant) ?? absent ?? refuse([], `${name} is missing. Give every plant its inflow.`),
  );
}
