import { sum } from '../../sum.js';
import { linearEvaporation } from '../evaporation.js';
import type { HydroPlant, System } from '../system.js';
import type { Part } from './parts.js';

/**
 * A lake that loses the energy which the real ones evaporate. Half full it covers 1,000 km², so that a millimetre is a
 * MW-month, and its area grows with storage as theirs does over the year.
 */
export function equivalentLake(
  system: System,
  { inflowMwPerM3s }: Part,
  maxVolume: number,
): Pick<HydroPlant, 'evaporationMm' | 'hydraulics'> {
  const losses = Array.from({ length: 12 }, (_, season) =>
    system.hydros.flatMap((plant, i) => {
      const line = inflowMwPerM3s[i] > 0 ? linearEvaporation(plant, season) : undefined;
      if (!line) return [];
      const mwMonthPerHm3 = inflowMwPerM3s[i] / system.hm3PerM3sMonth;
      const { minVolumeHm3, maxVolumeHm3 } = plant;
      const halfFull = mwMonthPerHm3 * (line.constantHm3 + (line.perHm3 * (minVolumeHm3 + maxVolumeHm3)) / 2);
      return [{ halfFull, emptyToFull: mwMonthPerHm3 * line.perHm3 * (maxVolumeHm3 - minVolumeHm3) }];
    }),
  );
  const all = losses.flat();
  if (all.length === 0) return {};
  const growth = sum(all.map((loss) => Math.abs(loss.emptyToFull))) / sum(all.map((loss) => Math.abs(loss.halfFull)));
  return {
    evaporationMm: losses.map((ofSeason) => sum(ofSeason.map(({ halfFull }) => halfFull))),
    hydraulics: {
      levelM: [0, 1],
      areaKm2: maxVolume > 0 ? [1000 * (1 - growth / 2), (1000 * growth) / maxVolume] : [1000],
      spillRaisesTailrace: false,
      meanTailraceM: [0],
      specificProductivity: 0,
      loss: { unit: 'metres', value: 0 },
    },
  };
}
