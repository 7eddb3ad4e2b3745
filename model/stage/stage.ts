/** One month's LP: the families of constraints, put together and compiled. */
import type { System } from '../system/system.js';
import type { CarriedLayout } from '../state.js';
import { addGeneration } from './constraints/generation.js';
import { addGuide } from './constraints/guide.js';
import { addLinks } from './constraints/links.js';
import { addPlantLimits } from './constraints/plant-limits.js';
import { addPowerLimits } from './constraints/power-limits.js';
import { addPowerBalances } from './constraints/power.js';
import { addStorageFloors } from './constraints/storage-floors.js';
import { addThermals, mustRunCost } from './constraints/thermals.js';
import { addTransfers } from './constraints/transfers.js';
import { addWater } from './constraints/water.js';
import { ACCOUNTS, StageBuilder, type SoftLimit } from './builder.js';
import { constant, sum, times, type Expr } from './expression.js';
import { highestPricePerMwh } from './prices.js';
import type { DenseCost, Program } from './program.js';
import { compileQuantities, type Quantities } from './quantities.js';
import { compress, type SparseRows } from './sparse.js';

export interface StageLp {
  readonly system: System;
  readonly t: number;
  readonly layout: CarriedLayout;
  readonly blockHours: readonly number[];
  readonly program: Program;
  /** R$ in one unit of the objective. */
  readonly costUnit: number;
  /** This month's cost above `mustRunCost`, plus the discounted future cost, in cost units. */
  readonly objective: DenseCost;
  /** With and without the prices that only settle ties. `objective` is the first, except after `withoutTies`. */
  readonly tiedObjective: DenseCost;
  readonly untiedObjective: DenseCost;
  readonly mustRunCost: number;
  /** The guide's columns come last, and its costs are for a weight of 1. */
  readonly unguidedColumns: number;
  readonly guideCosts: Float64Array;
  /** The future cost, in next month's money and above its must-run part, and the R$ in one unit of it. */
  readonly future: { readonly column: number; readonly unit: number };
  readonly outgoing: StageBuilder['outgoing'];
  readonly sinking: StageBuilder['sinking'];
  /** By submarket and block. */
  readonly powerRows: Int32Array;
  /** R$ in each of the `ACCOUNTS`, without the must-run cost. */
  readonly accounts: SparseRows;
  readonly quantities: Quantities;
  readonly softLimits: readonly (SoftLimit & { readonly row?: number })[];
  readonly shortfalls: SparseRows;
  /** NaN for a limit that has no margin. */
  readonly margins: SparseRows;
}

/** HiGHS runs unscaled. These put the dearest MWh near 4,000 cost units and the slopes of cuts near 1. */
const DEAREST_IN_COST_UNITS = 4096;
const COST_UNITS_PER_FUTURE_UNIT = 1024;

export function buildStage(system: System, t: number): StageLp {
  const builder = new StageBuilder(system, t);
  const { lp } = builder;
  const transfers = addTransfers(builder);
  const water = addWater(builder, transfers);
  const hydroMw = addGeneration(builder, water);
  const supply = { hydroMw, thermalMw: addThermals(builder), links: addLinks(builder), transfers };
  const balances = addPowerBalances(builder, supply).flat();
  water.forEach((flows, plant) => addPlantLimits(builder, plant, flows, hydroMw[plant]));
  addPowerLimits(builder, supply);
  addStorageFloors(builder, water);
  const future = lp.column('future_cost');
  const unguidedColumns = lp.columnCount;
  const guide = addGuide(builder, water);

  const dearest = highestPricePerMwh(system) || DEAREST_IN_COST_UNITS;
  const costUnit = system.hoursPerMonth * 2 ** Math.round(Math.log2(dearest / DEAREST_IN_COST_UNITS));
  const futureUnit = costUnit * COST_UNITS_PER_FUTURE_UNIT;
  const later = times(system.monthlyDiscount * futureUnit, future);
  const untied = ACCOUNTS.map((account) => sum(builder.charges.get(account) ?? []));
  const accounts = untied.with(ACCOUNTS.indexOf('other'), sum([untied[ACCOUNTS.indexOf('other')], ...builder.ties]));
  const objectiveOf = (costs: readonly Expr[]) => lp.dense(times(1 / costUnit, sum([...costs, later])));
  const objective = objectiveOf(accounts);
  return {
    system,
    t,
    layout: builder.layout,
    blockHours: builder.byBlock((block) => builder.hours(block)),
    program: lp.build(),
    costUnit,
    objective,
    tiedObjective: objective,
    untiedObjective: objectiveOf(untied),
    mustRunCost: mustRunCost(system, t),
    unguidedColumns,
    guideCosts: lp.dense(times(1 / costUnit, guide)).onColumns.slice(unguidedColumns),
    future: { column: lp.indexOf(future), unit: futureUnit },
    outgoing: builder.outgoing,
    sinking: builder.sinking,
    powerRows: Int32Array.from(balances, ({ row }) => row),
    accounts: compress(accounts),
    quantities: compileQuantities(water, supply, balances),
    softLimits: builder.softLimits.map(({ limit, row }) => ({ ...limit, row })),
    shortfalls: compress(builder.softLimits.map(({ shortfall }) => shortfall)),
    margins: compress(builder.softLimits.map(({ margin }) => margin ?? constant(NaN))),
  };
}

/**
 * The same month at no more cost. Where water is plentiful, most pivots of a solve go to settling ties, and most slopes
 * of a cut to pricing them.
 */
export function withoutTies(stage: StageLp): StageLp {
  return { ...stage, objective: stage.untiedObjective };
}

/** By column. Those of the guide are left out when its weight is 0. */
export function columnCosts({ objective, unguidedColumns, guideCosts }: StageLp, guideWeight: number): Float64Array {
  if (guideWeight === 0) return objective.onColumns.subarray(0, unguidedColumns);
  const costs = objective.onColumns.slice();
  guideCosts.forEach((cost, i) => (costs[unguidedColumns + i] = guideWeight * cost));
  return costs;
}

/** By row: how an LP with these `columnCosts` holds it. The guide's rows come and go with its columns. */
export function rowLoading({ program, unguidedColumns }: StageLp, costs: Float64Array) {
  const ofGuide = costs.length > unguidedColumns ? 'always' : 'never';
  return (row: number) => {
    const loading = program.loading[row];
    return loading === 'guided' ? ofGuide : loading;
  };
}

const stagesBySystem = new WeakMap<System, Map<number, StageLp>>();

/** `buildStage`, once for each system and month. */
export function stageOf(system: System, t: number): StageLp {
  const stages = stagesBySystem.get(system) ?? new Map<number, StageLp>();
  stagesBySystem.set(system, stages);
  const stage = stages.get(t) ?? buildStage(system, t);
  stages.set(t, stage);
  return stage;
}
