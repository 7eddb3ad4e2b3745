/** Turbined flow, and the minimum outflow where it can be a bound on that flow rather than a row. */
import { at } from '../../system/calendar.js';
import { constantProductivity } from '../../system/production.js';
import { operates, type HydroPlant, type Plane } from '../../system/system.js';
import { nameOf, type StageBuilder, type SoftLimit } from '../builder.js';
import { constant, minus, plus, ZERO, type Expr } from '../expression.js';
import { planesInUse } from '../idle-flow.js';
import { penaltyAt } from '../prices.js';

export interface Release {
  readonly turbinedM3s: Expr;
  /** The part of the minimum outflow that the turbines cannot take. */
  readonly forcedSpillM3s: Expr;
}

function turbineCapacityM3s(builder: StageBuilder, plant: HydroPlant): number {
  const { system, t } = builder;
  if (!operates(plant, t)) return 0;
  const productivity = constantProductivity(plant, t);
  const byGenerators = productivity > 0 && !planesInUse(system, plant, t);
  return Math.min(
    at(plant.maxTurbinedM3s, t),
    byGenerators ? at(plant.maxGenerationMw, t) / productivity : Infinity,
    plant.turbinedCeilingM3s ? at(plant.turbinedCeilingM3s, t) : Infinity,
  );
}

/** Whether turbining water that must leave anyway is never worse than spilling it. */
export function alwaysTurbines(builder: StageBuilder, plant: HydroPlant): boolean {
  const { system, t } = builder;
  const limited = system.powerLimits.some(({ hydros }) => hydros.some((each) => each.plant === plant.code));
  if (!builder.surplusIsFree || limited) return false;
  const planes = planesInUse(system, plant, t);
  if (!planes) return true;
  if (planes.some((plane) => plane.perTurbinedM3s < plane.perSpilledM3s)) return false;
  return !system.physicalFlows || !overloadsGenerators(builder, plant, planes);
}

/** Whether the minimum outflow, turbined, could give more power than the generators take. */
function overloadsGenerators(builder: StageBuilder, plant: HydroPlant, planes: readonly Plane[]): boolean {
  const turbinedM3s = Math.min(minOutflowM3s(builder, plant), turbineCapacityM3s(builder, plant));
  const atBestHeadMw = (plane: Plane) =>
    plane.constantMw +
    Math.max(plane.perHm3 * plant.minVolumeHm3, plane.perHm3 * plant.maxVolumeHm3) +
    plane.perTurbinedM3s * turbinedM3s;
  return turbinedM3s > 0 && planes.every((plane) => atBestHeadMw(plane) > at(plant.maxGenerationMw, builder.t));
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
