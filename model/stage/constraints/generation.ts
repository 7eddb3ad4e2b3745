import { at } from '../../system/calendar.js';
import { planesOf } from '../../system/planes.js';
import type { HydroPlant, Plane, System } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { constant, minus, plus, times, type Expr } from '../expression.js';
import type { PlantWater } from './water.js';

export function planesInUse({ system, t }: StageBuilder, plant: HydroPlant): readonly Plane[] | undefined {
  return system.headDependent ? planesOf(plant, t) : undefined;
}

/** MW by plant and block. */
export function addGeneration(builder: StageBuilder, water: readonly PlantWater[]): Expr[][] {
  return builder.system.hydros.map((plant, index) => {
    const flows = water[index];
    const planes = planesInUse(builder, plant);
    if (!planes) return flows.turbinedM3s.map((turbined) => times(at(plant.productivity, builder.t), turbined));
    const allMonth = flows.steady ? underPlanes(builder, plant, planes, flows, undefined) : undefined;
    return builder.byBlock((block) => allMonth ?? underPlanes(builder, plant, planes, flows, block));
  });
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
): Expr {
  const { lp, system, t } = builder;
  const name = (quantity: string) => nameOf(quantity, plant.code, block);
  const [likeliest, ...others] = planes.map((plane) =>
    plus(
      constant(plane.constantMw),
      times(plane.perHm3, flows.meanVolumeHm3),
      times(plane.perTurbinedM3s, flows.turbinedM3s[block ?? 0]),
      times(plane.perSpilledM3s, flows.spilledM3s[block ?? 0]),
    ),
  );
  const gap = lp.column(name('plane_gap'));
  const generationMw = minus(likeliest, gap);
  others.forEach((plane, i) => lp.row(name(`plane${i + 2}`), minus(plane, generationMw), 0, Infinity, 'lazy'));
  lp.row(name('max_generation'), generationMw, -Infinity, at(plant.maxGenerationMw, t), 'lazy');

  // The gap must be neither a cheaper way to be rid of power than the surplus, nor a way around a power limit.
  const { surplusPerMwh } = system.penalties;
  const limitsPerMwh = powerLimitPenalty(system, plant);
  if (builder.surplusIsFree && surplusPerMwh > 0 && limitsPerMwh === 0) {
    builder.chargeHourly(2 * surplusPerMwh, gap, block);
  } else {
    const negative = lp.column(name('negative_generation'));
    lp.row(name('generation_sign'), plus(generationMw, negative), 0, Infinity, 'lazy');
    builder.charge('other', (2 * surplusPerMwh + 0.001 + limitsPerMwh) * builder.hours(block), negative);
  }
  return generationMw;
}

/** The most that 1 MWh less from a plant can save in the penalties of power limits. */
function powerLimitPenalty({ powerLimits }: System, { code }: HydroPlant): number {
  return powerLimits
    .flatMap(({ hydros, penaltyPerMwh }) =>
      hydros.map(({ plant, weight }) => (plant === code ? Math.abs(weight) * penaltyPerMwh : 0)),
    )
    .reduce((total, penalty) => total + penalty, 0);
}
