/** Cuts on equivalent reservoirs, restated on the real plants (equations 198 and 199 of the thesis). */
import { dynamicsOf, type InflowModel } from '../inflows/model.js';
import { carriedLayout } from '../state.js';
import { dot } from '../stage/cuts.js';
import type { Aggregation } from '../system/ree/aggregate.js';
import { inflowMap, storageMap } from '../system/ree/maps.js';
import type { System } from '../system/system.js';

export interface Bridge {
  readonly aggregation: Aggregation;
  readonly equivalentModel: InflowModel;
  readonly system: System;
  /** Its order is at least that of `equivalentModel`. */
  readonly model: InflowModel;
}

/** For each place in a real cut, its weights on the places of an equivalent one. */
function conversionMatrix({ aggregation, equivalentModel, system, model }: Bridge, t: number): Float64Array[] {
  const [real, equivalent] = [carriedLayout(system), carriedLayout(aggregation.study.system)];
  const [basins, equivalentBasins] = [model.basins.length, equivalentModel.basins.length];
  const [firstLag, firstEquivalentLag] = [1 + real.items.length, 1 + equivalent.items.length];
  const matrix = Array.from(
    { length: firstLag + model.order * basins },
    () => new Float64Array(firstEquivalentLag + equivalentModel.order * equivalentBasins),
  );
  matrix[0][0] = 1;
  storageMap(aggregation, system, t + 1).forEach((rates, part) =>
    rates.forEach((rate, plant) => {
      if (real.volume[plant] < 0 || equivalent.volume[part] < 0) return;
      matrix[1 + real.volume[plant]][1 + equivalent.volume[part]] = rate;
    }),
  );
  // What follows the volumes is the same in both.
  const others = real.items.filter(({ kind }) => kind !== 'volume').length;
  for (let back = 1; back <= others; back++) matrix[firstLag - back][firstEquivalentLag - back] = 1;

  for (let k = 0; k < equivalentModel.order; k++) {
    const { basinOf, share, offset } = dynamicsOf(model, system.firstMonth + t - k);
    inflowMap(aggregation).forEach((rates, part) => {
      const place = firstEquivalentLag + k * equivalentBasins + equivalentModel.basinOf[part];
      rates.forEach((rate, plant) => {
        matrix[0][place] += rate * offset[plant];
        matrix[firstLag + k * basins + basinOf[plant]][place] += rate * share[plant];
      });
    });
  }
  return matrix;
}

/** Cuts at the end of month `t`, packed end to end. */
export function cutsOnPlants(bridge: Bridge, t: number, equivalentCuts: Float64Array): Float64Array {
  const matrix = conversionMatrix(bridge, t);
  const [width, equivalentWidth] = [matrix.length, matrix[0].length];
  const count = equivalentCuts.length / equivalentWidth;
  return Float64Array.from({ length: count * width }, (_, i) =>
    dot(equivalentCuts, Math.floor(i / width) * equivalentWidth, matrix[i % width]),
  );
}

/** What the real system carries into month `t`, as the equivalent one holds it. */
export function equivalentCarried(
  { aggregation, system }: Pick<Bridge, 'aggregation' | 'system'>,
  t: number,
  carried: readonly number[],
): number[] {
  const [real, equivalent] = [carriedLayout(system), carriedLayout(aggregation.study.system)];
  const volumes = storageMap(aggregation, system, t).flatMap((rates, part) => {
    if (equivalent.volume[part] < 0) return [];
    return [
      rates.reduce(
        (total, rate, plant) => total + (real.volume[plant] < 0 ? 0 : rate * carried[real.volume[plant]]),
        0,
      ),
    ];
  });
  return [...volumes, ...carried.filter((_, item) => real.items[item].kind !== 'volume')];
}
