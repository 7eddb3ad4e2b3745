/** Cuts on equivalent reservoirs, restated on the real plants (equations 198 and 199 of the thesis). */
import { dynamicsOf, type InflowModel } from '../../inflows/model.js';
import { cutAt, packCuts, type Cut } from '../../stage/cuts.js';
import { dot } from '../../stage/sparse.js';
import { carriedLayout, positionsIn } from '../../state.js';
import { inflowMap, storageMap, type Aggregation } from '../../system/ree/aggregate.js';
import type { System } from '../../system/system.js';

export interface Bridge {
  readonly aggregation: Aggregation;
  readonly equivalentModel: InflowModel;
  readonly system: System;
  /** Its order is at least that of `equivalentModel`. */
  readonly model: InflowModel;
}

/** Row i gives number i of a packed real cut, as weights on the numbers of a packed equivalent one. */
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
  positionsIn(equivalent, real).forEach((position, item) => {
    if (real.items[item].kind !== 'volume') matrix[1 + item][1 + position] = 1;
  });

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

/** Cuts at the end of month `t`. */
export function cutsOnPlants(bridge: Bridge, t: number, equivalentCuts: readonly Cut[]): Cut[] {
  const matrix = conversionMatrix(bridge, t);
  return equivalentCuts.map((cut) => {
    const packed = packCuts([cut]);
    return cutAt({ width: matrix.length, rows: Float64Array.from(matrix, (weights) => dot(packed, 0, weights)) }, 0);
  });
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
