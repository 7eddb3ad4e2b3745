/** A month as it was dispatched, as every part of the audit reads it, and how well its balances close. */
import type { PricedMonth } from '../future-cost/kind.js';
import type { Inflow } from '../inflows/dynamics.js';
import type { Costs, Operation } from '../stage/operation.js';
import { systemMean } from '../stage/totals.js';
import type { State } from '../state.js';
import { at } from '../system/calendar.js';
import { cascadeOf } from '../system/cascade.js';
import { balancesOverMonth, type System } from '../system/system.js';

/** All that a month's LP was solved with. */
export interface Dispatch extends PricedMonth {
  readonly state: State;
  readonly inflow: Inflow;
}

/** A month as it was operated. */
export interface Operated {
  readonly system: System;
  readonly t: number;
  readonly operation: Operation;
}

/** One entity's values, from a list that runs `entity * blocks + block`. */
export function blocksOf({ system }: Pick<Operated, 'system'>, list: ArrayLike<number>, entity: number): number[] {
  const blocks = system.blockShares[0].length;
  return Array.from({ length: blocks }, (_, block) => list[entity * blocks + block]);
}

/** Within the solver's tolerance. */
export const isAt = (value: number, limit: number): boolean => Math.abs(value - limit) <= 1e-6 + 1e-7 * Math.abs(value);

/** What the LP minimises, in R$: the month's cost, the discounted future cost and the guide's charge. */
export function objectiveOf({ system, operation }: { system: System; operation: Costs }): number {
  return operation.cost + system.monthlyDiscount * operation.futureCost + operation.guideCharge;
}

export interface Residuals {
  /** The largest of each, without its sign, and the plant or submarket that has it. */
  readonly waterHm3: number;
  readonly waterAt?: string;
  readonly powerMw: number;
  readonly powerAt?: string;
}

/** The balances, added up again from stored results and the system's data. Nothing here reads the LP. */
export function residualsOf(month: Operated): Residuals {
  const { hydros, submarkets } = month.system;
  const [water, power] = [waterResidualsHm3(month), powerResidualsMw(month)];
  const [waterHm3, powerMw] = [Math.max(0, ...water), Math.max(0, ...power)];
  return {
    waterHm3,
    waterAt: hydros.find((_, i) => water[i] === waterHm3)?.name,
    powerMw,
    powerAt: submarkets.find((_, i) => power[i] === powerMw)?.name,
  };
}

const worst = (values: readonly number[]) => Math.max(...values.map(Math.abs));

/** By plant: over the month or in its worst block, whichever way it balances. */
export function waterResidualsHm3(month: Operated): number[] {
  const { system, t, operation: stored } = month;
  const { upstream } = cascadeOf(system.hydros);
  const outflowsM3s = system.hydros.map((_, i) => {
    const spilledM3s = blocksOf(month, stored.spilledM3s, i);
    return blocksOf(month, stored.turbinedM3s, i).map((turbined, block) => turbined + spilledM3s[block]);
  });
  return system.hydros.map((plant, i) => {
    const takenM3s = at(plant.withdrawalM3s ?? [0], t) + at(plant.fillingM3s ?? [0], t) + stored.evaporationM3s[i];
    const localM3s = stored.inflowM3s[i] + stored.inflowSlackM3s[i] + stored.unmetWithdrawalM3s[i] - takenM3s;
    const keptHm3 = outflowsM3s[i].map((outflow, block) => {
      let m3s = localM3s - outflow;
      for (const above of upstream[i]) m3s += outflowsM3s[above][block];
      system.transfers.forEach(({ from, to }, k) => {
        m3s +=
          (Number(to === plant.code) - Number(from === plant.code)) * blocksOf(month, stored.transferM3s, k)[block];
      });
      return m3s * system.hm3PerM3sMonth;
    });
    const gainedHm3 = stored.finalHm3[i] - stored.initialHm3[i];
    return worst(
      balancesOverMonth(system, plant, t) ? [systemMean(system, t, keptHm3) - gainedHm3] : [...keptHm3, gainedHm3],
    );
  });
}

export function powerResidualsMw(month: Operated): number[] {
  const { system, t, operation: stored } = month;
  return system.submarkets.map(({ code, netDemandMw }, submarket) => {
    const excessMw = at(netDemandMw, t).map((mw) => -mw);
    const add = (list: Float64Array, entity: number, factor: number) => {
      if (factor !== 0) blocksOf(month, list, entity).forEach((mw, block) => (excessMw[block] += factor * mw));
    };
    system.hydros.forEach((plant, i) => add(stored.hydroPlantMw, i, Number(plant.submarket === code)));
    system.thermals.forEach((plant, i) => add(stored.thermalPlantMw, i, Number(plant.submarket === code)));
    system.links.forEach(({ from, to }, i) => {
      add(stored.linkSentMw, i, Number(to === code) - Number(from === code));
      add(stored.linkLostMw, i, -Number(to === code));
    });
    system.transfers.forEach(({ pump }, i) =>
      add(stored.transferM3s, i, pump?.submarket === code ? -pump.mwPerM3s : 0),
    );
    add(stored.deficitMw, submarket, 1);
    add(stored.surplusMw, submarket, -1);
    return worst(excessMw);
  });
}
