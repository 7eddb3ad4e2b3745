/** Withdrawals and minimum flows and generation, as energy, with the price of falling short of each. */
import { dot } from '../../statistics/least-squares.js';
import { at, type Monthly } from '../calendar.js';
import {
  isReservoir,
  operates,
  penaltyOf,
  pricesEvaporation,
  type HydroPlant,
  type PlantPenalties,
  type System,
} from '../system.js';
import { monthly, sumRows, weightedMean, type Part } from './parts.js';

/** A limit as the real plants have it, and how a unit of it counts in the equivalent plant. */
interface RealLimit {
  readonly amountOf: (plant: HydroPlant, t: number) => number;
  readonly penalty: keyof PlantPenalties;
  readonly weightsAt: (t: number) => readonly number[];
  /** The same, added over all the equivalent plants that bear this limit and share its penalty. */
  readonly totalWeightsAt: (t: number) => readonly number[];
}

export interface SoftLimit {
  readonly amount: Monthly;
  readonly price: Monthly;
}

/** Undefined when it is always zero. Missing all of it costs what missing all the real plants' limits does. */
export function softLimit(system: System, months: number, limit: RealLimit): SoftLimit | undefined {
  const amountsAt = (t: number) => system.hydros.map((plant) => limit.amountOf(plant, t));
  const amount = monthly(months, (t) => dot(limit.weightsAt(t), amountsAt(t)));
  if (amount.every((value) => value === 0)) return undefined;
  const price = monthly(months, (t) => {
    const [weights, totals, amounts] = [limit.weightsAt(t), limit.totalWeightsAt(t), amountsAt(t)];
    const plants = [...weights.keys()].filter((plant) => weights[plant] > 0);
    if (plants.length === 0) return 0;
    return weightedMean(
      plants.map((plant) => at(penaltyOf(system, system.hydros[plant], limit.penalty), t) / totals[plant]),
      plants.map((plant) => weights[plant] * Math.abs(amounts[plant])),
    );
  });
  return { amount, price };
}

const valueAt = (values: Monthly | undefined, t: number) => (values ? at(values, t) : 0);

const fixedWeights = (weights: readonly number[], totals = weights) => ({
  weightsAt: () => weights,
  totalWeightsAt: () => totals,
});

/** Water taken from the river, or kept to fill a dead volume, is inflow lost. */
export function withdrawal(system: System, months: number, part: Part, parts: readonly Part[]): SoftLimit | undefined {
  return softLimit(system, months, {
    amountOf: (plant, t) => valueAt(plant.withdrawalM3s, t) + valueAt(plant.fillingM3s, t),
    penalty: 'withdrawalPerM3sHour',
    ...fixedWeights(part.inflowMwPerM3s, sumRows(parts.map(({ inflowMwPerM3s }) => inflowMwPerM3s))),
  });
}

/** Undefined unless evaporation has a price of its own. */
export function evaporationPrice(system: System, months: number, part: Part, parts: readonly Part[]) {
  if (!system.hydros.some((plant) => pricesEvaporation(system, plant))) return undefined;
  return softLimit(system, months, {
    amountOf: (plant) => Number(plant.evaporationMm !== undefined),
    penalty: 'evaporationPerM3sHour',
    ...fixedWeights(part.inflowMwPerM3s, sumRows(parts.map(({ inflowMwPerM3s }) => inflowMwPerM3s))),
  })?.price;
}

/** The equivalent reservoir bears the reservoirs' minimums; the plant below it needs its own only if other plants have any. */
export function minOutflow(system: System, months: number, part: Part, parts: readonly Part[]): SoftLimit | undefined {
  const generators = part.generators.map((plant) => system.hydros[plant]);
  if (part.kind === 'regulated' && generators.every((plant) => isReservoir(plant) || !plant.minOutflowM3s))
    return undefined;
  const alike = parts.filter(({ kind }) => kind === part.kind);
  return softLimit(system, months, {
    amountOf: (plant, t) => valueAt(plant.minOutflowM3s, t),
    penalty: 'minOutflowPerM3sHour',
    ...fixedWeights(part.outflowMwPerM3s, sumRows(alike.map(({ outflowMwPerM3s }) => outflowMwPerM3s))),
  });
}

export function turbinedFloor(system: System, months: number, part: Part): SoftLimit | undefined {
  return softLimit(system, months, {
    amountOf: (plant, t) => (operates(plant, t) ? valueAt(plant.turbinedFloorM3s, t) : 0),
    penalty: 'turbinedPerM3sHour',
    ...fixedWeights(part.outflowMwPerM3s),
  });
}

export function minGeneration(system: System, months: number, { outflowMwPerM3s }: Part) {
  const members = outflowMwPerM3s.map((mw) => (mw > 0 ? 1 : 0));
  const byBlock = (plant: HydroPlant, t: number) =>
    plant.minGenerationMw && operates(plant, t) ? at(plant.minGenerationMw, t) : at(system.blockShares, t).map(() => 0);
  const mean = softLimit(system, months, {
    amountOf: (plant, t) => dot(at(system.blockShares, t), byBlock(plant, t)),
    penalty: 'minGenerationPerMwh',
    ...fixedWeights(members),
  });
  if (!mean) return undefined;
  const plants = system.hydros.filter((_, plant) => members[plant] > 0);
  const amount = Array.from({ length: months }, (_, t) => sumRows(plants.map((plant) => byBlock(plant, t))));
  return { amount, price: mean.price };
}
