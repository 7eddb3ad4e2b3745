/**
 * Each group of plants becomes up to three equivalent plants:
 *
 *   reservoir → regulated      the plants at or below a reservoir, and all the storage above them
 *   unregulated                the plants with no reservoir above
 *
 * Water counts in a group for what it generates at that group's plants, wherever it is stored or enters the river.
 * Arrays by plant follow the order of the real system's `hydros`.
 */
import { InputError } from '../../input-error.js';
import { dot } from '../../statistics/least-squares.js';
import { sum } from '../../sum.js';
import { at, type Monthly } from '../calendar.js';
import { cascadeOf, sumDownstream, sumUpstream, type Cascade } from '../cascade.js';
import { isReservoir, type HydroPlant, type Ree, type System } from '../system.js';

export type Grouping = 'submarket' | 'ree';

export interface Part {
  readonly kind: 'reservoir' | 'regulated' | 'unregulated';
  /** The equivalent plant's code. */
  readonly code: number;
  readonly group: Ree;
  /** Positions of the real plants that turn this part's water into power. */
  readonly generators: readonly number[];
  /** By real plant: the part's inflow for each m³/s of incremental inflow there, and its outflow for each m³/s let out. */
  readonly inflowMwPerM3s: readonly number[];
  readonly outflowMwPerM3s: readonly number[];
}

/** An equivalent reservoir is directly followed by the regulated plant that it feeds. */
export function partsOf(system: System, by: Grouping, months: number): Part[] {
  const { hydros } = system;
  const cascade = cascadeOf(hydros);
  const reservoirs = hydros.map(isReservoir);
  const regulated = sumUpstream(cascade, reservoirs.map(Number)).map((count) => count > 0);
  const productivity = hydros.map((plant) => meanProductivity(plant, months));
  const parts = groupsOf(system, by).flatMap((group) => {
    const own = (isRegulated: boolean) =>
      hydros.map((plant, i) => (plant[by] === group.code && regulated[i] === isRegulated ? productivity[i] : 0));
    return [...regulatedParts(cascade, reservoirs, own(true)), unregulatedPart(cascade, own(false))]
      .filter(({ generators }) => generators.length > 0)
      .map((part) => ({ ...part, group }));
  });
  return parts.map((part, i) => ({ ...part, code: i + 1 }));
}

type Weights = Omit<Part, 'code' | 'group'>;

const positionsAboveZero = (values: readonly number[]) => [...values.keys()].filter((i) => values[i] > 0);

function regulatedParts(cascade: Cascade, reservoirs: readonly boolean[], own: readonly number[]): Weights[] {
  const toSea = sumDownstream(cascade, own);
  const controllable = own.map(() => 0);
  const toNextReservoir = own.map(() => 0);
  for (const plant of cascade.headwatersFirst.toReversed()) {
    const below = cascade.downstream[plant];
    toNextReservoir[plant] = own[plant] + (below < 0 || reservoirs[below] ? 0 : toNextReservoir[below]);
    if (reservoirs[plant]) controllable[plant] = toSea[plant];
    else if (below >= 0) controllable[plant] = controllable[below];
  }
  const generators = positionsAboveZero(own);
  const released = toNextReservoir.map((mw, plant) => (reservoirs[plant] ? mw : 0));
  const runOfRiver = toNextReservoir.map((mw, plant) => (reservoirs[plant] ? 0 : mw));
  return [
    { kind: 'reservoir', generators, inflowMwPerM3s: controllable, outflowMwPerM3s: released },
    { kind: 'regulated', generators, inflowMwPerM3s: runOfRiver, outflowMwPerM3s: own },
  ];
}

function unregulatedPart(cascade: Cascade, own: readonly number[]): Weights {
  const generators = positionsAboveZero(own);
  return { kind: 'unregulated', generators, inflowMwPerM3s: sumDownstream(cascade, own), outflowMwPerM3s: own };
}

/** Over the months in which the plant operates. It fixes what an equivalent MW means for the whole horizon. */
function meanProductivity(plant: HydroPlant, months: number): number {
  if (plant.productivity.length === 1) return plant.productivity[0];
  const first = plant.operatesFrom ?? 0;
  const values = Array.from({ length: months - first }, (_, i) => at(plant.productivity, first + i));
  return sum(values) / values.length;
}

function groupsOf(system: System, by: Grouping): readonly Ree[] {
  if (by === 'submarket') return system.submarkets.map(({ code, name }) => ({ code, name, submarket: code }));
  for (const plant of system.hydros) {
    if (system.rees.some(({ code, submarket }) => code === plant.ree && submarket === plant.submarket)) continue;
    throw new InputError(
      `Plant ${plant.code} (${plant.name}) belongs to no REE of its submarket. Give it one, or aggregate by submarket.`,
    );
  }
  return system.rees;
}

// Sums and means over plants, month by month, from which the parts' data are made.

export const sumRows = (rows: readonly (readonly number[])[]) => rows[0].map((_, i) => sum(rows.map((row) => row[i])));

/** The plain mean when there is no weight at all. */
export function weightedMean(values: readonly number[], weights: readonly number[]): number {
  const total = sum(weights);
  return total > 0 ? dot(weights, values) / total : sum(values) / values.length;
}

/** A constant comes out as one value. */
export function monthly(months: number, valueAt: (t: number) => number): Monthly {
  const values = Array.from({ length: months }, (_, t) => valueAt(t));
  return values.every((value) => value === values[0]) ? [values[0]] : values;
}

/** Enough months for the last twelve to repeat for ever, in everything that aggregation reads. */
export function monthsUntilPeriodic({ hydros, penalties, powerLimits, storageFloors, blockShares }: System): number {
  const holders = [
    { blockShares },
    penalties,
    ...hydros.flatMap((plant) => [plant, plant.penalties ?? {}]),
    ...powerLimits,
    ...storageFloors.flatMap(({ reservoirs }) => reservoirs),
  ];
  const lengths = holders.flatMap((holder) => Object.values(holder).filter(Array.isArray)).map(({ length }) => length);
  return 12 + Math.max(...lengths, ...hydros.map(({ operatesFrom }) => operatesFrom ?? 0));
}
