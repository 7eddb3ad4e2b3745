/** Hydro generation: productivity times the turbined flow, or at most each of the plant's planes. See idle-flow.ts. */
import { at } from '../../system/calendar.js';
import { constantProductivity } from '../../system/production.js';
import type { HydroPlant, Plane } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { constant, minus, plus, times, ZERO, type Expr } from '../expression.js';
import { floorPlane, gainMwPerM3s, leastYield, planePrices, planesInUse } from '../idle-flow.js';
import { aboveSurplusPerMwh } from '../prices.js';
import type { PlantWater } from './water.js';

/** A plant in one block. */
export interface Generation {
  readonly mw: Expr;
  /** The turbined flow that counts towards the plant's minimum. */
  readonly workingM3s: Expr;
  /** Counts with `mw` against every ceiling on the plant's power. See `addWorkingFlow`. */
  readonly allowanceMw: Expr;
}

/** By plant and block. */
export function addGeneration(builder: StageBuilder, water: readonly PlantWater[]): Generation[][] {
  const { system, t } = builder;
  return system.hydros.map((plant, index) => {
    const flows = water[index];
    const planes = planesInUse(system, plant, t);
    if (!planes) {
      const productivity = constantProductivity(plant, t);
      return flows.turbinedM3s.map((flow) => ({ mw: times(productivity, flow), workingM3s: flow, allowanceMw: ZERO }));
    }
    const allMonth = flows.steady ? underPlanes(builder, plant, planes, flows, undefined) : undefined;
    const generation = builder.byBlock((block) => allMonth ?? underPlanes(builder, plant, planes, flows, block));
    addLeastYield(builder, plant, planes, flows, allMonth ? [allMonth] : generation);
    return generation;
  });
}

function addLeastYield(
  builder: StageBuilder,
  { code }: HydroPlant,
  planes: readonly Plane[],
  flows: PlantWater,
  generation: readonly Generation[],
): void {
  const least = leastYield(builder.system, planes);
  if (!least) return;
  const lackingMw = builder.lp.column(nameOf('low_yield', code));
  builder.chargeHourly(least.pricePerMwh, lackingMw, undefined, true);
  generation.forEach(({ mw }, block) => {
    const margin = minus(plus(mw, lackingMw), times(least.mwPerM3s, flows.turbinedM3s[block]));
    builder.lp.row(nameOf('yield', code, block), margin, 0, Infinity, 'lazy');
  });
}

function planeMw(plane: Plane, flows: PlantWater, block = 0): Expr {
  return plus(
    constant(plane.constantMw),
    times(plane.perHm3, flows.meanVolumeHm3),
    times(plane.perTurbinedM3s, flows.turbinedM3s[block]),
    times(plane.perSpilledM3s, flows.spilledM3s[block]),
  );
}

/**
 * Generation is the likeliest plane less a non-negative gap, so a plant needs no row until another plane binds. The
 * planes can fall below zero under a great spill, and generation follows them there: a floor would not be convex.
 */
function underPlanes(
  builder: StageBuilder,
  plant: HydroPlant,
  planes: readonly Plane[],
  flows: PlantWater,
  block: number | undefined,
): Generation {
  const { lp, system, t } = builder;
  const name = (quantity: string) => nameOf(quantity, plant.code, block);
  const [likeliest, ...others] = planes.map((plane) => planeMw(plane, flows, block));
  const gap = lp.column(name('plane_gap'));
  const mw = minus(likeliest, gap);
  others.forEach((plane, i) => lp.row(name(`plane${i + 2}`), minus(plane, mw), 0, Infinity, 'lazy'));
  const { workingM3s, allowanceMw } = addWorkingFlow(builder, plant, planes, flows, block, mw);
  const countedMw = allowanceMw === ZERO ? mw : plus(mw, allowanceMw);
  lp.row(name('max_generation'), countedMw, -Infinity, at(plant.maxGenerationMw, t), 'lazy');

  const prices = planePrices(system, plant, planes[0]);
  builder.chargeHourly(prices.gap, gap, block, prices.gapIsTie);
  if (prices.negative !== undefined) {
    const negative = lp.column(name('negative_generation'));
    lp.row(name('generation_sign'), plus(mw, negative), 0, Infinity, 'lazy');
    builder.charge('other', prices.negative * builder.hours(block), negative);
  }
  return { mw, workingM3s, allowanceMw };
}

/**
 * Under a minimum turbined flow, what generation lacks of one plane is either idle flow, which does not count, or an
 * allowance, for when another plane is the lowest. The allowance costs more than surplus power and takes up as much
 * room under every ceiling, so the LP would rather generate, and uses it only where the plant can generate no more.
 */
function addWorkingFlow(
  builder: StageBuilder,
  plant: HydroPlant,
  planes: readonly Plane[],
  flows: PlantWater,
  block: number | undefined,
  mw: Expr,
): Omit<Generation, 'mw'> {
  const { lp, system, t } = builder;
  const turbinedM3s = flows.turbinedM3s[block ?? 0];
  const floorM3s = at(plant.turbinedFloorM3s ?? [0], t);
  if (!system.physicalFlows || floorM3s <= 0) return { workingM3s: turbinedM3s, allowanceMw: ZERO };
  const plane = floorPlane(planes, plant, floorM3s);
  if (!plane) return { workingM3s: ZERO, allowanceMw: ZERO };

  const name = (quantity: string) => nameOf(quantity, plant.code, block);
  const idleM3s = lp.column(name('idle_flow'));
  const allowanceMw = planes.length > 1 ? lp.column(name('plane_allowance')) : ZERO;
  builder.chargeHourly(aboveSurplusPerMwh(system), allowanceMw, block);
  const explainedMw = plus(mw, allowanceMw, times(gainMwPerM3s(plane), idleM3s));
  lp.row(name('working_flow'), minus(explainedMw, planeMw(plane, flows, block)), 0, Infinity, 'lazy');
  return { workingM3s: minus(turbinedM3s, idleM3s), allowanceMw };
}
