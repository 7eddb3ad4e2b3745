/** Turbined flow, and the minimum outflow where it can be a bound on that flow rather than a row. */
import { at } from '../../system/calendar.js';
import { operates, type HydroPlant } from '../../system/system.js';
import { nameOf, type Draft, type SoftLimit } from '../draft.js';
import { constant, minus, plus, ZERO, type Expr } from '../expression.js';
import { penaltyAt } from '../prices.js';
import { planesInUse } from './generation.js';

export interface Release {
  readonly turbinedM3s: Expr;
  /** The part of the minimum outflow that the turbines cannot take. */
  readonly forcedSpillM3s: Expr;
}

function turbineCapacityM3s(draft: Draft, plant: HydroPlant): number {
  const { t } = draft;
  if (!operates(plant, t)) return 0;
  const productivity = at(plant.productivity, t);
  const byGenerators = productivity > 0 && !planesInUse(draft, plant);
  return Math.min(
    at(plant.maxTurbinedM3s, t),
    byGenerators ? at(plant.maxGenerationMw, t) / productivity : Infinity,
    plant.turbinedCeilingM3s ? at(plant.turbinedCeilingM3s, t) : Infinity,
  );
}

/** Whether turbining water that must leave anyway is never worse than spilling it. */
export function alwaysTurbines(draft: Draft, plant: HydroPlant): boolean {
  const limited = draft.system.powerLimits.some(({ hydros }) => hydros.some((each) => each.plant === plant.code));
  const losesByTurbining = planesInUse(draft, plant)?.some((plane) => plane.perTurbinedM3s < plane.perSpilledM3s);
  return draft.surplusIsFree && !limited && !losesByTurbining;
}

export function minOutflowM3s({ t }: Draft, plant: HydroPlant): number {
  return plant.minOutflowM3s ? at(plant.minOutflowM3s, t) : 0;
}

export function minOutflowLimit(draft: Draft, index: number, block: number | undefined): SoftLimit {
  const plant = draft.system.hydros[index];
  const price = penaltyAt(draft.system, plant, 'minOutflowPerM3sHour', draft.t) * draft.hours(block);
  return { kind: 'minOutflow', subject: plant.name, plant: index, block, unit: 'm³/s', price };
}

/**
 * One block's release, or every block's. At a plant that always turbines, the minimum outflow is the turbine column's
 * lower bound and a shortfall is a priced column that takes flow back: three hundred rows fewer on a real deck.
 */
export function addRelease(draft: Draft, index: number, block: number | undefined): Release {
  const plant = draft.system.hydros[index];
  const column = (quantity: string, lower: number, upper: number) =>
    upper > lower ? draft.lp.column(nameOf(quantity, plant.code, block), lower, upper) : constant(lower);
  const capacity = turbineCapacityM3s(draft, plant);
  const required = alwaysTurbines(draft, plant) ? minOutflowM3s(draft, plant) : 0;
  if (required <= 0) return { turbinedM3s: column('turbined', 0, capacity), forcedSpillM3s: ZERO };
  const byTurbines = Math.min(required, capacity);
  const turbined = column('turbined', byTurbines, capacity);
  const notTurbined = column('short_turbined', 0, byTurbines);
  const notSpilled = column('short_spilled', 0, required - byTurbines);
  draft.soften('minOutflow', minOutflowLimit(draft, index, block), { shortfall: plus(notTurbined, notSpilled) });
  return {
    turbinedM3s: minus(turbined, notTurbined),
    forcedSpillM3s: minus(constant(required - byTurbines), notSpilled),
  };
}
