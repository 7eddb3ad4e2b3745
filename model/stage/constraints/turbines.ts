/** Turbined flow, and the minimum outflow where it can be a bound on that flow rather than a row. */
import { at } from '../../system/calendar.js';
import { operates, type HydroPlant } from '../../system/system.js';
import { nameOf, type StageBuilder, type SoftLimit } from '../builder.js';
import { constant, minus, plus, ZERO, type Expr } from '../expression.js';
import { penaltyAt } from '../prices.js';
import { planesInUse } from './generation.js';

export interface Release {
  readonly turbinedM3s: Expr;
  /** The part of the minimum outflow that the turbines cannot take. */
  readonly forcedSpillM3s: Expr;
}

function turbineCapacityM3s(builder: StageBuilder, plant: HydroPlant): number {
  const { t } = builder;
  if (!operates(plant, t)) return 0;
  const productivity = at(plant.productivity, t);
  const byGenerators = productivity > 0 && !planesInUse(builder, plant);
  return Math.min(
    at(plant.maxTurbinedM3s, t),
    byGenerators ? at(plant.maxGenerationMw, t) / productivity : Infinity,
    plant.turbinedCeilingM3s ? at(plant.turbinedCeilingM3s, t) : Infinity,
  );
}

/** Whether turbining water that must leave anyway is never worse than spilling it. */
export function alwaysTurbines(builder: StageBuilder, plant: HydroPlant): boolean {
  const limited = builder.system.powerLimits.some(({ hydros }) => hydros.some((each) => each.plant === plant.code));
  const losesByTurbining = planesInUse(builder, plant)?.some((plane) => plane.perTurbinedM3s < plane.perSpilledM3s);
  return builder.surplusIsFree && !limited && !losesByTurbining;
}

export function minOutflowM3s({ t }: StageBuilder, plant: HydroPlant): number {
  return plant.minOutflowM3s ? at(plant.minOutflowM3s, t) : 0;
}

export function minOutflowLimit(builder: StageBuilder, index: number, block: number | undefined): SoftLimit {
  const plant = builder.system.hydros[index];
  const price = penaltyAt(builder.system, plant, 'minOutflowPerM3sHour', builder.t) * builder.hours(block);
  return { kind: 'minOutflow', subject: plant.name, plant: index, block, unit: 'm³/s', price };
}

/**
 * One block's release, or every block's. At a plant that always turbines, the minimum outflow is the turbine column's
 * lower bound and a shortfall is a priced column that takes flow back: three hundred rows fewer on a real deck.
 */
export function addRelease(builder: StageBuilder, index: number, block: number | undefined): Release {
  const plant = builder.system.hydros[index];
  const column = (quantity: string, lower: number, upper: number) =>
    upper > lower ? builder.lp.column(nameOf(quantity, plant.code, block), lower, upper) : constant(lower);
  const capacity = turbineCapacityM3s(builder, plant);
  const required = alwaysTurbines(builder, plant) ? minOutflowM3s(builder, plant) : 0;
  if (required <= 0) return { turbinedM3s: column('turbined', 0, capacity), forcedSpillM3s: ZERO };
  const byTurbines = Math.min(required, capacity);
  const turbined = column('turbined', byTurbines, capacity);
  const notTurbined = column('short_turbined', 0, byTurbines);
  const notSpilled = column('short_spilled', 0, required - byTurbines);
  builder.soften('minOutflow', minOutflowLimit(builder, index, block), { shortfall: plus(notTurbined, notSpilled) });
  return {
    turbinedM3s: minus(turbined, notTurbined),
    forcedSpillM3s: minus(constant(required - byTurbines), notSpilled),
  };
}
