/**
 * Water balances. A reservoir has one for the month, and so has every plant where the system's `runOfRiverBalance` says
 * so. Otherwise a run-of-river plant releases in each block what reaches it: its outflow is then an expression rather
 * than a column, and its spill is the slack of the row "turbined ≤ outflow".
 */
import { at } from '../../system/calendar.js';
import { cascadeOf } from '../../system/cascade.js';
import { balancesOverMonth, stores, type HydroPlant } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { constant, minus, plus, sum, times, ZERO, type Expr } from '../expression.js';
import { planesInUse } from '../idle-flow.js';
import type { Transfers } from './links.js';
import { addLocalWater, type LocalWater } from './losses.js';
import { addRelease, alwaysTurbines } from './turbines.js';

export interface PlantWater extends LocalWater {
  /** Useful volumes. */
  readonly initialHm3: Expr;
  readonly finalHm3: Expr;
  /** Dead volume included. */
  readonly meanVolumeHm3: Expr;
  /** By block. */
  readonly turbinedM3s: readonly Expr[];
  readonly spilledM3s: readonly Expr[];
  readonly outflowM3s: readonly Expr[];
  /** Whether the outflow is the same in all blocks, and whether the turbined flow is too. */
  readonly steadyOutflow: boolean;
  readonly steady: boolean;
}

/** By plant. */
export function addWater(builder: StageBuilder, transfers: Transfers): PlantWater[] {
  const { system, t } = builder;
  const { hydros, penalties } = system;
  const cascade = cascadeOf(hydros);
  const water: PlantWater[] = [];
  for (const index of cascade.headwatersFirst) {
    const plant = hydros[index];
    const above = cascade.upstream[index].map((upstream) => water[upstream]);
    const arrivingM3s = builder.byBlock((block) =>
      sum([...above.map(({ outflowM3s }) => outflowM3s[block]), transfers.gainM3s(plant.code, block)]),
    );
    if (balancesOverMonth(system, plant, t)) {
      const below = cascade.downstream[index];
      const pooledBelow = below < 0 || balancesOverMonth(system, hydros[below], t);
      water[index] = addMonthlyBalance(builder, index, arrivingM3s, pooledBelow);
    } else {
      const transferring = system.transfers.some(({ from, to }) => from === plant.code || to === plant.code);
      water[index] = addBlockBalances(
        builder,
        index,
        arrivingM3s,
        !transferring && above.every((up) => up.steadyOutflow),
      );
    }
    builder.chargeHourly(penalties.spillPerM3sHour, builder.monthlyMean(water[index].spilledM3s));
  }
  return water;
}

/** The most that a reservoir may hold at the end of the month. */
export function usefulCeilingHm3({ t }: StageBuilder, plant: HydroPlant): number {
  const ceilingHm3 = Math.min(plant.maxVolumeHm3, plant.storageCeilingHm3 ? at(plant.storageCeilingHm3, t) : Infinity);
  return Math.max(0, ceilingHm3 - plant.minVolumeHm3);
}

/** A plant's volumes, and the two that enter its balance, in the LP's unit. */
function addStorage(builder: StageBuilder, index: number) {
  const { system, layout, t } = builder;
  const plant = system.hydros[index];
  const item = layout.volume[index];
  const name = nameOf('volume', plant.code);
  if (!stores(plant, t)) {
    // A reservoir that does not operate yet keeps its initial volume.
    const usefulHm3 = plant.initialVolumeHm3 - plant.minVolumeHm3;
    const heldHm3 = item < 0 ? ZERO : builder.carry(item, name, usefulHm3, usefulHm3);
    const volumes = { initialHm3: heldHm3, finalHm3: heldHm3, meanVolumeHm3: constant(plant.minVolumeHm3) };
    return { volumes, initialM3sMonths: ZERO, finalM3sMonths: ZERO };
  }
  const unit = system.hm3PerM3sMonth;
  const initialHm3 = builder.incoming(item);
  const finalM3sMonths = builder.carry(item, name, 0, usefulCeilingHm3(builder, plant) / unit, unit);
  const finalHm3 = times(unit, finalM3sMonths);
  const meanVolumeHm3 = plus(constant(plant.minVolumeHm3), times(0.5, plus(initialHm3, finalHm3)));
  const volumes = { initialHm3, finalHm3, meanVolumeHm3 };
  return { volumes, initialM3sMonths: times(1 / unit, initialHm3), finalM3sMonths };
}

/** Whether spill does nothing at the plant itself, so that it matters only downstream in which block it falls. */
function spillIsInert(builder: StageBuilder, plant: HydroPlant): boolean {
  if (!alwaysTurbines(builder, plant)) return false;
  const planes = planesInUse(builder.system, plant, builder.t);
  if (!planes) return true;
  // Stored runs, which balance by block, have a column for each block under any planes.
  return builder.system.runOfRiverBalance === 'month' && planes.every((plane) => plane.perSpilledM3s === 0);
}

/** `pooledBelow`: nothing downstream depends on the block in which water is released. */
function addMonthlyBalance(
  builder: StageBuilder,
  index: number,
  arrivingM3s: readonly Expr[],
  pooledBelow: boolean,
): PlantWater {
  const { lp, system } = builder;
  const plant = system.hydros[index];
  const { volumes, initialM3sMonths, finalM3sMonths } = addStorage(builder, index);
  const local = addLocalWater(builder, index, volumes.meanVolumeHm3);

  const oneSpill = pooledBelow && spillIsInert(builder, plant);
  const monthlySpill = oneSpill ? lp.column(nameOf('spilled', plant.code)) : undefined;
  const releases = builder.byBlock((block) => addRelease(builder, index, block));
  const turbinedM3s = releases.map((release) => release.turbinedM3s);
  const spilledM3s = releases.map(({ forcedSpillM3s }, block) =>
    plus(forcedSpillM3s, monthlySpill ?? lp.column(nameOf('spilled', plant.code, block))),
  );
  const outflowM3s = builder.byBlock((block) => plus(turbinedM3s[block], spilledM3s[block]));
  const gained = plus(initialM3sMonths, local.netM3s, builder.monthlyMean(arrivingM3s));
  lp.row(nameOf('water', plant.code), minus(plus(finalM3sMonths, builder.monthlyMean(outflowM3s)), gained), 0, 0);
  return { ...local, ...volumes, turbinedM3s, spilledM3s, outflowM3s, steadyOutflow: false, steady: false };
}

function addBlockBalances(
  builder: StageBuilder,
  index: number,
  arrivingM3s: readonly Expr[],
  steadyOutflow: boolean,
): PlantWater {
  const plant = builder.system.hydros[index];
  const { volumes } = addStorage(builder, index);
  const local = addLocalWater(builder, index, volumes.meanVolumeHm3);

  const passThrough = (block: number | undefined) => {
    const outflowM3s = plus(arrivingM3s[block ?? 0], local.netM3s);
    const { turbinedM3s, forcedSpillM3s } = addRelease(builder, index, block);
    const spilledM3s = minus(outflowM3s, turbinedM3s);
    const loading = turbinedM3s.ids.length > 0 ? 'always' : 'lazy';
    builder.lp.row(nameOf('water', plant.code, block), minus(spilledM3s, forcedSpillM3s), 0, Infinity, loading);
    return { turbinedM3s, spilledM3s, outflowM3s };
  };
  const steady = steadyOutflow && alwaysTurbines(builder, plant);
  const allMonth = steady ? passThrough(undefined) : undefined;
  const blocks = builder.byBlock((block) => allMonth ?? passThrough(block));
  return {
    ...local,
    ...volumes,
    turbinedM3s: blocks.map((flows) => flows.turbinedM3s),
    spilledM3s: blocks.map((flows) => flows.spilledM3s),
    outflowM3s: blocks.map((flows) => flows.outflowM3s),
    steadyOutflow,
    steady,
  };
}
