/** How much an equivalent plant makes of its water, and how much of it the turbines can take. */
import { sum } from '../../sum.js';
import { at } from '../calendar.js';
import { operates, UNLIMITED, type HydroPlant } from '../system.js';
import { weightedMean, type Part } from './parts.js';

/** `[year][plant]`, in one calendar month. */
type NaturalFlows = readonly (readonly number[])[];

export const productivityOf = (plant: HydroPlant, t: number) => (operates(plant, t) ? at(plant.productivity, t) : 0);

export function capacityMw(plant: HydroPlant, t: number): number {
  const ceilingM3s = plant.turbinedCeilingM3s ? at(plant.turbinedCeilingM3s, t) : UNLIMITED;
  const flowM3s = Math.min(at(plant.maxTurbinedM3s, t), ceilingM3s);
  const productivity = productivityOf(plant, t);
  const turbinesMw = flowM3s >= UNLIMITED && productivity > 0 ? UNLIMITED : productivity * flowM3s;
  return Math.min(at(plant.maxGenerationMw, t), turbinesMw);
}

/**
 * The mean inflow energy of month `t`'s configuration over that at the productivities which define the part's MW. It is 1
 * unless plants enter or heads change, and then it corrects stored energy and inflow energy alike.
 */
export function relativeProductivity(
  hydros: readonly HydroPlant[],
  part: Part,
  t: number,
  flows: NaturalFlows,
): number {
  const { generators, outflowMwPerM3s } = part;
  return weightedMean(
    generators.map((plant) => productivityOf(hydros[plant], t) / outflowMwPerM3s[plant]),
    generators.map((plant) => outflowMwPerM3s[plant] * (flows.length > 0 ? sum(flows.map((year) => year[plant])) : 1)),
  );
}

/**
 * A flood at one unregulated plant cannot use another's idle turbines. Their joint limit is therefore the one at which,
 * over the record, they would lose together what they lose one by one.
 */
export function floodLimitMw(
  hydros: readonly HydroPlant[],
  { generators }: Part,
  t: number,
  flows: NaturalFlows,
  capacitiesMw: readonly number[],
): number {
  const inflowsMw = flows.map((year) => generators.map((plant) => productivityOf(hydros[plant], t) * year[plant]));
  const lostMw = sum(inflowsMw.map((year) => sum(year.map((mw, i) => Math.max(0, mw - capacitiesMw[generators[i]])))));
  if (lostMw === 0) return UNLIMITED;
  const wettestFirst = inflowsMw.map(sum).sort((a, b) => b - a);
  let keptMw = -lostMw;
  for (let years = 1; ; years++) {
    keptMw += wettestFirst[years - 1];
    if (years === wettestFirst.length || keptMw / years >= wettestFirst[years]) return Math.max(0, keptMw / years);
  }
}
