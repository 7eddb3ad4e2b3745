import type { Hydraulics, HydroPlant } from '../../../model/system/system.js';
import { plant } from './ree/lossless.js';

/** The forebay goes from 110 m to 130 m over the useful volume, and the tailrace from 20 m to 25 m with full turbines. */
export function lakePlant(hydraulics: Partial<Hydraulics> = {}, fields: Partial<HydroPlant> = {}): HydroPlant {
  return plant(1, 0.96, {
    minVolumeHm3: 1000,
    maxVolumeHm3: 3000,
    initialVolumeHm3: 2000,
    maxTurbinedM3s: [500],
    hydraulics: {
      levelM: [100, 0.01],
      areaKm2: [-400, 4],
      tailraceM: [20, 0.01],
      spillRaisesTailrace: true,
      meanTailraceM: [22],
      specificProductivity: 0.01,
      loss: { unit: 'metres', value: 2 },
      ...hydraulics,
    },
    ...fields,
  });
}
