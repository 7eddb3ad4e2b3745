/**
 * Planes only bound generation from above, so an LP may turbine water that generates nothing: idle flow. Holding a plant
 * on its lowest plane would not be convex. Instead the LP gains nothing from idle flow, which is charged as spill and
 * does not count towards a minimum turbined flow, and what is left of it is reported as the spill that it is.
 */
import { sum } from '../sum.js';
import { planeGenerationMw, planesOf } from '../system/planes.js';
import type { OperatingPoint } from '../system/production.js';
import type { HydroPlant, Plane, System } from '../system/system.js';
import { HAIR, TIE_BREAK_PRICE } from './prices.js';

/** What 1 m³/s adds when it is turbined rather than spilled. */
export const gainMwPerM3s = (plane: Plane): number => plane.perTurbinedM3s - plane.perSpilledM3s;

const rises = (plane: Plane) => gainMwPerM3s(plane) > 0;

/** Undefined at constant productivity. The LP measures generation from the first. */
export function planesInUse(system: System, plant: HydroPlant, t: number): readonly Plane[] | undefined {
  const planes = system.headDependent ? planesOf(plant, t) : undefined;
  if (!planes || !system.physicalFlows || rises(planes[0])) return planes;
  return [...planes.filter(rises), ...planes.filter((plane) => !rises(plane))];
}

/** Within the solver's tolerance. */
const ON_A_PLANE_MW = 1e-7;

/** The turbined flow that could be spilled instead, with no less generation. */
export function idleFlowM3s(planes: readonly Plane[], point: OperatingPoint, generationMw: number): number {
  if (planeGenerationMw(planes, point) - generationMw <= ON_A_PLANE_MW) return 0;
  const roomM3s = planes
    .filter(rises)
    .map((plane) => (planeGenerationMw([plane], point) - generationMw) / gainMwPerM3s(plane));
  return Math.min(point.turbinedM3s, ...roomM3s);
}

const USUAL_FILL = 0.7;

/** The plane by which a minimum turbined flow must generate: the lowest at that flow, with a usual lake and no spill. */
export function floorPlane(planes: readonly Plane[], plant: HydroPlant, floorM3s: number): Plane | undefined {
  const volumeHm3 = plant.minVolumeHm3 + USUAL_FILL * (plant.maxVolumeHm3 - plant.minVolumeHm3);
  const mwOf = (plane: Plane) => planeGenerationMw([plane], { volumeHm3, turbinedM3s: floorM3s, spilledM3s: 0 });
  return planes
    .filter(rises)
    .sort((a, b) => mwOf(a) - mwOf(b))
    .at(0);
}

/** In R$/MWh. */
export interface PlanePrices {
  /** For generating less than the first plane gives, and whether that price only settles ties. */
  readonly gap: number;
  readonly gapIsTie: boolean;
  /** For generating less than zero. Absent where `gap` already keeps a plant from doing so by choice. */
  readonly negative?: number;
  /** The most that 1 MWh less from the plant can save in the penalties of power limits. */
  readonly powerLimits: number;
}

/** Generating less must be no cheaper way to be rid of power than the surplus, nor of water than the spillway. */
export function planePrices(system: System, plant: HydroPlant, first: Plane): PlanePrices {
  const { surplusPerMwh, spillPerM3sHour } = system.penalties;
  const powerLimits = sum(
    system.powerLimits.flatMap(({ hydros, penaltyPerMwh }) =>
      hydros.map((term) => (term.plant === plant.code ? Math.abs(term.weight) * penaltyPerMwh : 0)),
    ),
  );
  const outpricesSurplus = surplusPerMwh > 0 && surplusPerMwh <= TIE_BREAK_PRICE && powerLimits === 0;
  const asSurplus = outpricesSurplus ? 2 * surplusPerMwh : 0;
  const asSpill = system.physicalFlows && rises(first) ? spillPerM3sHour / gainMwPerM3s(first) : 0;
  return {
    gap: Math.max(asSurplus, asSpill),
    gapIsTie: (asSpill > asSurplus ? spillPerM3sHour : asSurplus) <= TIE_BREAK_PRICE,
    negative: outpricesSurplus ? undefined : 2 * surplusPerMwh + HAIR + powerLimits,
    powerLimits,
  };
}

/** Of the flattest plane's productivity, and the multiple of the surplus price that makes it pay to generate for it. */
const [LEAST_YIELD, LOW_YIELD_PRICE] = [2 / 3, 4];

/**
 * Planes take the same power off for a spill whatever is turbined, so under a great one they give little or less than
 * nothing for a small flow. Where power is in surplus the LP would seek that corner out. A price that only settles ties,
 * on what the month's worst block generates under `mwPerM3s` for its flow, keeps it away.
 */
export function leastYield(system: System, planes: readonly Plane[]) {
  const { surplusPerMwh } = system.penalties;
  const settlesTies = surplusPerMwh > 0 && surplusPerMwh <= TIE_BREAK_PRICE;
  if (!system.physicalFlows || !settlesTies || planes.every((plane) => plane.perSpilledM3s >= 0)) return undefined;
  const flattest = Math.max(0, Math.min(...planes.map((plane) => plane.perTurbinedM3s)));
  return { mwPerM3s: LEAST_YIELD * flattest, pricePerMwh: LOW_YIELD_PRICE * surplusPerMwh };
}
