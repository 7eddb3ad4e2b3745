/** The two sides of the network, between which prices part most often. */
import { indexByCode } from './cascade.js';
import type { System } from './system.js';

/**
 * Without the `hub`, the network falls into parts. The largest of them is one region, and the rest, with the hub, the
 * other. Around Brazil's Southeast they are the North with the Northeast, and the Southeast with the South. All are
 * positions of submarkets.
 */
export function regionsAround({ submarkets, links }: System, hub: number): number[][] {
  const positionOf = indexByCode(submarkets);
  let partOf = [...submarkets.keys()];
  for (const { from, to } of links) {
    const ends = [positionOf(from), positionOf(to)];
    const [kept, joined] = ends.map((end) => partOf[end]);
    if (!ends.includes(hub)) partOf = partOf.map((part) => (part === joined ? kept : part));
  }
  const real = [...submarkets.keys()].filter((submarket) => !submarkets[submarket].transit);
  const far = real
    .filter((submarket) => submarket !== hub)
    .map((submarket) => real.filter((other) => partOf[other] === partOf[submarket]))
    .reduce((largest, part) => (part.length > largest.length ? part : largest), []);
  return [real.filter((submarket) => !far.includes(submarket)), far];
}
