/** The equivalent plants. Flows are in MW and volumes in MW-months, whatever the names of their fields say. */
import { sum } from '../../sum.js';
import { at, type Monthly } from '../calendar.js';
import { linearEvaporation } from '../evaporation.js';
import { UNLIMITED, type HydroPlant, type System } from '../system.js';
import { floodLimitMw } from './generation.js';
import { monthly, type Part } from './parts.js';
import { evaporationPrice, minGeneration, minOutflow, turbinedFloor, withdrawal } from './soft-limits.js';
import { equivalentVolumes, type StorageRates } from './storage.js';

/** What the equivalent plants are made from. */
export interface Ingredients {
  readonly system: System;
  readonly months: number;
  readonly parts: readonly Part[];
  /** By part. */
  readonly productivities: readonly Monthly[];
  readonly storageRates: StorageRates;
  /** `[t][plant]` */
  readonly capacitiesMw: readonly (readonly number[])[];
  readonly naturalFlows: (t: number) => readonly (readonly number[])[];
}

export function equivalentPlant(ingredients: Ingredients, position: number): HydroPlant {
  const { system, months, parts, productivities } = ingredients;
  const part = parts[position];
  const own = part.kind === 'reservoir' ? reservoir(ingredients, position) : powerhouse(ingredients, position);
  const taken = withdrawal(system, months, part, parts);
  const evaporationPerM3sHour = evaporationPrice(system, months, part, parts);
  const outflow = minOutflow(system, months, part, parts);
  return {
    code: part.code,
    name: `${part.group.name} ${part.kind}`,
    submarket: part.group.submarket,
    ree: part.group.code,
    productivity: productivities[position],
    ...own,
    ...(taken && { withdrawalM3s: taken.amount }),
    ...(outflow && { minOutflowM3s: outflow.amount }),
    ...equivalentLake(system, part, own.maxVolumeHm3),
    penalties: {
      ...own.penalties,
      ...(taken && { withdrawalPerM3sHour: taken.price }),
      ...(evaporationPerM3sHour && { evaporationPerM3sHour }),
      ...(outflow && { minOutflowPerM3sHour: outflow.price }),
    },
  };
}

/** It generates nothing itself: what it lets out joins the run-of-river energy at the plant below. */
function reservoir({ system, parts, storageRates }: Ingredients, position: number) {
  const { max, initial, ceiling, floor } = equivalentVolumes(system, storageRates, position);
  return {
    downstream: parts[position + 1].code,
    minVolumeHm3: 0,
    maxVolumeHm3: max,
    initialVolumeHm3: initial,
    maxTurbinedM3s: [UNLIMITED],
    maxGenerationMw: [UNLIMITED],
    ...(ceiling && { storageCeilingHm3: ceiling }),
    ...(floor && { storageFloorHm3: floor.amount }),
    penalties: { ...(floor && { storagePerHm3: floor.price }) },
  };
}

function powerhouse(ingredients: Ingredients, position: number) {
  const { system, months, parts, productivities, capacitiesMw, naturalFlows } = ingredients;
  const part = parts[position];
  const maxGenerationMw = monthly(months, (t) =>
    Math.min(
      sum(part.generators.map((plant) => capacitiesMw[t][plant])),
      part.kind === 'unregulated' ? floodLimitMw(system.hydros, part, t, naturalFlows(t), capacitiesMw[t]) : UNLIMITED,
    ),
  );
  const maxTurbinedM3s = monthly(months, (t) => {
    const [limitMw, productivity] = [at(maxGenerationMw, t), at(productivities[position], t)];
    return limitMw === 0 || limitMw === UNLIMITED ? limitMw : limitMw / productivity;
  });
  const turbined = turbinedFloor(system, months, part);
  const generation = minGeneration(system, months, part);
  return {
    minVolumeHm3: 0,
    maxVolumeHm3: 0,
    initialVolumeHm3: 0,
    maxTurbinedM3s,
    maxGenerationMw,
    ...(turbined && { turbinedFloorM3s: turbined.amount }),
    ...(generation && { minGenerationMw: generation.amount }),
    penalties: {
      ...(turbined && { turbinedPerM3sHour: turbined.price }),
      ...(generation && { minGenerationPerMwh: generation.price }),
    },
  };
}

/**
 * A lake that loses the energy which the real ones evaporate. Half full it covers 1,000 km², so that a millimetre is a
 * MW-month, and its area grows with storage as theirs does over the year.
 */
function equivalentLake(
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
