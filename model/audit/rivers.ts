import { cascadeOf } from '../system/cascade.js';
import type { HydroPlant } from '../system/system.js';

/** A plant's place on its river. `branch` is 0 on the main stem, 1 on its tributaries, and so on. */
export interface Reach<Plant> {
  readonly plant: Plant;
  readonly branch: number;
  /** Whether it is the last plant of a tributary. */
  readonly joins: boolean;
}

/** The longest river first. Each runs from its main stem's source to its mouth, a tributary just before it joins. */
export function riversOf<Plant extends Pick<HydroPlant, 'code' | 'name' | 'downstream'>>(
  plants: readonly Plant[],
): Reach<Plant>[][] {
  const { upstream, downstream, headwatersFirst } = cascadeOf(plants);
  const size = plants.map(() => 1);
  for (const plant of headwatersFirst) if (downstream[plant] >= 0) size[downstream[plant]] += size[plant];
  const longestFirst = (some: readonly number[]) => some.toSorted((a, b) => size[b] - size[a]);
  const downTo = (plant: number, branch: number, joins = false): Reach<Plant>[] => [
    ...longestFirst(upstream[plant]).flatMap((above, i) => downTo(above, i === 0 ? branch : branch + 1, i > 0)),
    { plant: plants[plant], branch, joins },
  ];
  return longestFirst([...plants.keys()].filter((plant) => downstream[plant] < 0)).map((mouth) => downTo(mouth, 0));
}
