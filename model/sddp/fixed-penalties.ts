/**
 * Penalties that no decision changes: the minimum outflow of a plant that has no storage and no canal at or above it.
 * They depend on the lags alone, and a few cuts learn them poorly. So cuts can be made without them, and their mean be
 * added to the bound, as the must-run cost is. That holds for expected cost only: CVaR does not split over a sum.
 */
import { presentValue } from '../costs.js';
import { nextLags } from '../inflows/dynamics.js';
import { pickOpening } from '../inflows/tree.js';
import { randomStream } from '../random.js';
import { penaltyAt } from '../stage/prices.js';
import { sum } from '../sum.js';
import { at, seasonOf } from '../system/calendar.js';
import { cascadeOf, sumUpstream } from '../system/cascade.js';
import { linearEvaporation } from '../system/evaporation.js';
import { isReservoir, type System } from '../system/system.js';
import type { Method } from './method.js';
import { inflowIn, type Problem } from './problem.js';
import { estimateOf, margin } from './statistics.js';

function unregulatedPlants({ hydros, transfers }: System): number[] {
  const levers = hydros.map((plant) => Number(isReservoir(plant) || transfers.some(({ to }) => to === plant.code)));
  const above = sumUpstream(cascadeOf(hydros), levers);
  return [...hydros.keys()].filter((plant) => above[plant] === 0 && hydros[plant].minOutflowM3s);
}

const relaxed = new WeakMap<System, System>();

/** The same LP, with no price on those shortfalls. */
export function withoutFixedPenalties(system: System): System {
  const plants = unregulatedPlants(system);
  if (plants.length === 0) return system;
  const hydros = system.hydros.map((plant, i) =>
    plants.includes(i) ? { ...plant, penalties: { ...plant.penalties, minOutflowPerM3sHour: [0] } } : plant,
  );
  const free = relaxed.get(system) ?? { ...system, hydros };
  relaxed.set(system, free);
  return free;
}

/** A roll works them out again in each month, and takes fewer paths in those that only revisit their first stages. */
const PATHS = { usual: 1000, inFocus: 100 };
const CONFIDENCE = 0.999;

/**
 * A lower limit on their mean over the tree, discounted to the first month. It is sampled, and holds with 99.9%
 * confidence. Each plant is credited with all the water that could reach it, as if none were withdrawn.
 */
export function fixedPenalties(
  { system, stages, initial }: Problem,
  { key, focusStages }: Pick<Method, 'key' | 'focusStages'>,
): number {
  const { hydros, hoursPerMonth, monthlyDiscount, hm3PerM3sMonth } = system;
  const plants = unregulatedPlants(system);
  if (plants.length === 0) return 0;
  const cascade = cascadeOf(hydros);
  const gainedM3s = stages.map(({ t }) =>
    hydros.map((plant) => {
      const line = linearEvaporation(plant, seasonOf(system.firstMonth + t));
      const evaporated = line ? (line.constantHm3 + line.perHm3 * plant.minVolumeHm3) / hm3PerM3sMonth : 0;
      return Math.max(0, -at(plant.withdrawalM3s ?? [0], t)) + Math.max(0, -evaporated);
    }),
  );
  const random = randomStream([...key, 'fixed penalties']);
  const costs = Array.from({ length: focusStages ? PATHS.inFocus : PATHS.usual }, () => {
    let { lags } = initial;
    const monthly = stages.map((stage, index) => {
      const { plantM3s, basinM3s } = inflowIn(stage, pickOpening(stage.openings, random()), lags);
      lags = nextLags(lags, basinM3s);
      const mostM3s = sumUpstream(
        cascade,
        plantM3s.map((flow, plant) => Math.max(0, flow) + gainedM3s[index][plant]),
      );
      const perHour = plants.map((i) => {
        const shortfallM3s = Math.max(0, at(hydros[i].minOutflowM3s ?? [0], stage.t) - mostM3s[i]);
        return shortfallM3s * penaltyAt(system, hydros[i], 'minOutflowPerM3sHour', stage.t);
      });
      return hoursPerMonth * sum(perHour);
    });
    return presentValue(monthlyDiscount, monthly);
  });
  const estimate = estimateOf(costs);
  return Math.max(0, estimate.mean - margin(estimate, CONFIDENCE));
}
