/** A month's solution in planners' terms. Money is in that month's R$. */
import { sum } from '../sum.js';
import { inflowEnergyMw, storedEnergyMwMonth } from '../system/energy.js';
import { ACCOUNTS, type Account, type SoftLimit } from './builder.js';
import { flowsOf, type Flows } from './flows.js';
import type { Solution } from './solution.js';
import { evaluateRows } from './sparse.js';
import { bySubmarket } from './totals.js';

/** `cost` is the sum of the accounts. The future cost and the guide's charge are no part of it. */
export type Costs = Readonly<Record<'cost' | `${Account}Cost` | 'futureCost' | 'guideCharge', number>>;

export type Operation = Costs &
  Flows & {
    /** By submarket and block. */
    readonly cmoPerMwh: Float64Array;
    /** By submarket; stored energy is at the end of the month. */
    readonly storedEnergyMwMonth: Float64Array;
    readonly inflowEnergyMw: Float64Array;
    /** By hydro plant: its incremental inflow, and what one more hm³ there would have saved. */
    readonly inflowM3s: Float64Array;
    readonly waterValuePerHm3: Float64Array;
  };

export function costsOf(solution: Solution): Costs {
  const { stage } = solution;
  const amounts = evaluateRows(stage.accounts, solution.variables());
  amounts[ACCOUNTS.indexOf('thermal')] += stage.mustRunCost;
  const accounts = Object.fromEntries(ACCOUNTS.map((account, i) => [`${account}Cost`, amounts[i]]));
  return {
    cost: sum(amounts),
    ...(accounts as Record<`${Account}Cost`, number>),
    futureCost: solution.futureCost(),
    guideCharge: solution.steeringCharge(),
  };
}

export function operationOf(solution: Solution): Operation {
  const { system, t, layout, powerRows, program } = solution.stage;
  const variables = solution.variables();
  const flows = flowsOf(solution);
  const inflowM3s = variables.slice(layout.items.length, program.parameters);
  const rowPrices = solution.rowPrices();
  const { blockHours } = solution.stage;
  return {
    ...costsOf(solution),
    ...flows,
    cmoPerMwh: Float64Array.from(
      powerRows,
      (row, i) => rowPrices[row] / (blockHours[i % blockHours.length] || Infinity),
    ),
    storedEnergyMwMonth: bySubmarket(system, storedEnergyMwMonth(system, t, flows.finalHm3)),
    inflowEnergyMw: bySubmarket(system, inflowEnergyMw(system, t, inflowM3s)),
    inflowM3s,
    waterValuePerHm3: solution
      .parameterSlopes()
      .slice(layout.items.length)
      .map((slope) => 0 - slope / system.hm3PerM3sMonth),
  };
}

export interface SoftLimitState extends SoftLimit {
  readonly shortfall: number;
  /** How far it is from binding, and the R$ that easing it by one unit would save; for limits that are rows. */
  readonly margin?: number;
  readonly shadowPrice?: number;
}

export function softLimitsOf(solution: Solution): SoftLimitState[] {
  const { stage } = solution;
  const shortfalls = evaluateRows(stage.shortfalls, solution.variables());
  const margins = evaluateRows(stage.margins, solution.variables());
  const rowPrices = solution.rowPrices();
  return stage.softLimits.map(({ row, ...limit }, i) => ({
    ...limit,
    shortfall: shortfalls[i],
    ...(row === undefined ? {} : { margin: margins[i], shadowPrice: rowPrices[row] }),
  }));
}
