/** One month's LP: the families of constraints, put together and compiled. */
import type { System } from '../system/system.js';
import type { CarriedLayout } from './carried.js';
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
import { ACCOUNTS, Draft, type SoftLimit } from './draft.js';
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
  readonly outgoing: Draft['outgoing'];
  readonly sinking: Draft['sinking'];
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
  const draft = new Draft(system, t);
  const { lp } = draft;
  const transfers = addTransfers(draft);
  const water = addWater(draft, transfers);
  const hydroMw = addGeneration(draft, water);
  const supply = { hydroMw, thermalMw: addThermals(draft), links: addLinks(draft), transfers };
  const balances = addPowerBalances(draft, supply).flat();
  water.forEach((flows, plant) => addPlantLimits(draft, plant, flows, hydroMw[plant]));
  addPowerLimits(draft, supply);
  addStorageFloors(draft, water);
  const future = lp.column('future_cost');
  const unguidedColumns = lp.columnCount;
  const guide = addGuide(draft, water);

  const dearest = highestPricePerMwh(system) || DEAREST_IN_COST_UNITS;
  const costUnit = system.hoursPerMonth * 2 ** Math.round(Math.log2(dearest / DEAREST_IN_COST_UNITS));
  const futureUnit = costUnit * COST_UNITS_PER_FUTURE_UNIT;
  const later = times(system.monthlyDiscount * futureUnit, future);
  const untied = ACCOUNTS.map((account) => sum(draft.charges.get(account) ?? []));
  const accounts = untied.with(ACCOUNTS.indexOf('other'), sum([untied[ACCOUNTS.indexOf('other')], ...draft.ties]));
  const objectiveOf = (costs: readonly Expr[]) => lp.dense(times(1 / costUnit, sum([...costs, later])));
  const objective = objectiveOf(accounts);
  return {
    system,
    t,
    layout: draft.layout,
    blockHours: draft.byBlock((block) => draft.hours(block)),
    program: lp.build(),
    costUnit,
    objective,
    tiedObjective: objective,
    untiedObjective: objectiveOf(untied),
    mustRunCost: mustRunCost(system, t),
    unguidedColumns,
    guideCosts: lp.dense(times(1 / costUnit, guide)).onColumns.slice(unguidedColumns),
    future: { column: lp.indexOf(future), unit: futureUnit },
    outgoing: draft.outgoing,
    sinking: draft.sinking,
    powerRows: Int32Array.from(balances, ({ row }) => row),
    accounts: compress(accounts),
    quantities: compileQuantities(water, supply, balances),
    softLimits: draft.softLimits.map(({ limit, row }) => ({ ...limit, row })),
    shortfalls: compress(draft.softLimits.map(({ shortfall }) => shortfall)),
    margins: compress(draft.softLimits.map(({ margin }) => margin ?? constant(NaN))),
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
