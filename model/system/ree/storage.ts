/** Reservoirs as stored energy. An equivalent volume times the month's relative productivity is in MW-months. */
import { dot } from '../../statistics/least-squares.js';
import { sum } from '../../sum.js';
import { at, type Monthly } from '../calendar.js';
import { cascadeOf, indexByCode, sumDownstream } from '../cascade.js';
import { isReservoir, operates, type HydroPlant, type StorageFloor, type System } from '../system.js';
import { productivityOf } from './generation.js';
import { monthly, sumRows, type Part } from './parts.js';
import { softLimit } from './soft-limits.js';

/** `[t][part][plant]`: equivalent volume per useful hm³. */
export type StorageRates = readonly (readonly (readonly number[])[])[];

const usefulHm3 = (plant: HydroPlant) => plant.maxVolumeHm3 - plant.minVolumeHm3;

/** `[part][plant]` in month `t`, given the productivity of each equivalent plant then. */
export function storageRatesAt(system: System, parts: readonly Part[], productivities: readonly number[], t: number) {
  const { hydros, hm3PerM3sMonth } = system;
  const cascade = cascadeOf(hydros);
  return parts.map(({ kind, generators, inflowMwPerM3s }, part) => {
    if (kind !== 'reservoir') return hydros.map(() => 0);
    const relative = productivities[part + 1];
    const own = hydros.map(() => 0);
    for (const plant of generators) own[plant] = productivityOf(hydros[plant], t) / relative;
    // While none of the part's plants generates, its water is kept for them at its lasting worth.
    const mwPerM3s = relative > 0 ? sumDownstream(cascade, own) : inflowMwPerM3s;
    return hydros.map((plant, i) => (isReservoir(plant) && operates(plant, t) ? mwPerM3s[i] / hm3PerM3sMonth : 0));
  });
}

/** The volumes of the equivalent reservoir at position `part`. */
export function equivalentVolumes(system: System, rates: StorageRates, part: number) {
  const { hydros } = system;
  const volumes = (usefulOf: (plant: HydroPlant, t: number) => number) =>
    monthly(rates.length, (t) => sum(hydros.map((plant, i) => rates[t][part][i] * usefulOf(plant, t))));
  const aboveMinimum = (plant: HydroPlant, limit: Monthly, t: number) =>
    Math.min(Math.max(at(limit, t) - plant.minVolumeHm3, 0), usefulHm3(plant));
  const max = Math.max(...volumes(usefulHm3));
  const ceiling = volumes((plant, t) => aboveMinimum(plant, plant.storageCeilingHm3 ?? [plant.maxVolumeHm3], t));
  return {
    max,
    initial: sum(hydros.map((plant, i) => rates[0][part][i] * (plant.initialVolumeHm3 - plant.minVolumeHm3))),
    ceiling: ceiling.some((volume) => volume < max) ? ceiling : undefined,
    floor: softLimit(system, rates.length, {
      amountOf: (plant, t) => (plant.storageFloorHm3 ? aboveMinimum(plant, plant.storageFloorHm3, t) : 0),
      penalty: 'storagePerHm3',
      weightsAt: (t) => rates[t][part],
      totalWeightsAt: (t) => sumRows(rates[t]),
    }),
  };
}

/** The same floors, for real reservoirs that are as full as the equivalent ones in which their energy counts. */
export function equivalentFloors(system: System, parts: readonly Part[], rates: StorageRates): StorageFloor[] {
  if (parts.length === 0) return system.storageFloors.map((floor) => ({ ...floor, reservoirs: [] }));
  const indexOf = indexByCode(system.hydros);
  const useful = system.hydros.map(usefulHm3);
  const totals = rates.map(sumRows);
  const fullVolumes = rates.map((month) => month.map((ofPart) => dot(ofPart, useful)));
  const mwMonthPerVolume = ({ reservoirs }: StorageFloor, part: number, t: number) =>
    sum(
      reservoirs.map(({ plant, mwMonthPerHm3 }) => {
        const i = indexOf(plant);
        if (rates[t][part][i] === 0) return 0;
        return (at(mwMonthPerHm3, t) * useful[i] * (rates[t][part][i] / totals[t][i])) / fullVolumes[t][part];
      }),
    );
  return system.storageFloors.map((floor) => ({
    ...floor,
    reservoirs: parts
      .map(({ code }, part) => ({
        plant: code,
        mwMonthPerHm3: monthly(rates.length, (t) => mwMonthPerVolume(floor, part, t)),
      }))
      .filter(({ mwMonthPerHm3 }) => mwMonthPerHm3.some((rate) => rate !== 0)),
  }));
}
