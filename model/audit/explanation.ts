/** Why a month was dispatched as it was. Blocks count from 0, and money is in that month's R$. */
import type { SoftLimit } from '../stage/builder.js';
import { cutAt, cutValue } from '../stage/cuts.js';
import { costsOf, operationOf, softLimitsOf, type Operation, type SoftLimitState } from '../stage/operation.js';
import type { Solution } from '../stage/solution.js';
import type { StageSolver } from '../stage/solver.js';
import { nextState, stateVector } from '../state.js';
import { sum } from '../sum.js';
import { at, formatMonth } from '../system/calendar.js';
import { isAt, objectiveOf, residualsOf, type Dispatch } from './dispatch.js';
import { auditHydros } from './hydros.js';
import { meritOrder } from './merit.js';
import { auditLinks, auditSubmarkets, auditTransfers } from './network.js';
import { priceSetter, type PriceSetter, type SolveShifted } from './price-setter.js';

export interface PriceAudit extends PriceSetter {
  readonly submarket: string;
  readonly block: number;
  readonly cmoPerMwh: number;
  /** The price less that of the same month dispatched without the storage guide. */
  readonly guideAddedPerMwh: number;
}

/** Quantities and prices are those of `operation`, as stored. Solving again supplies the reasons. */
export function explainDispatch(solver: StageSolver, dispatch: Dispatch, operation: Operation) {
  const { stage, cuts, state, inflow, steeringWeight } = dispatch;
  const { system, t, program, blockHours } = stage;
  const month = { system, t, operation };
  const where = () => `${formatMonth(system.firstMonth + t)}, audit`;
  const session = solver.open(stage, cuts, { steeringWeight });
  const solution = session.solve(state, inflow, where);
  const start = session.warmStart();
  const solveShifted: SolveShifted = (row, shift) => {
    const moved = (bounds: Float64Array) => bounds.with(row, bounds[row] + shift);
    const shifted = { ...program, rowLower: moved(program.rowLower), rowUpper: moved(program.rowUpper) };
    return solver.open({ ...stage, program: shifted }, cuts, { steeringWeight, start }).solve(state, inflow, where);
  };
  const unguided = steeringWeight > 0 ? operationOf(solver.open(stage, cuts).solve(state, inflow, where)) : operation;
  const prices = system.submarkets.flatMap(({ name, transit }, submarket) =>
    blockHours.flatMap((hours, block): PriceAudit[] => {
      if (transit || hours === 0) return [];
      const cell = submarket * blockHours.length + block;
      const cmoPerMwh = operation.cmoPerMwh[cell];
      const guideAddedPerMwh = cmoPerMwh - unguided.cmoPerMwh[cell];
      const setter = priceSetter(solution, solveShifted, cell, cmoPerMwh);
      return [{ submarket: name, block, cmoPerMwh, guideAddedPerMwh, ...setter }];
    }),
  );
  const objective = objectiveOf(month);
  return {
    /** The month as it was solved again. It is no part of the explanation. */
    solution,
    objective,
    /** Whether solving again gave the stored optimum. */
    reproduced: isAt(objectiveOf({ system, operation: costsOf(solution) }), objective),
    blockHours,
    prices,
    submarkets: auditSubmarkets(month),
    bindingCuts: bindingCuts(dispatch, solution),
    hydros: auditHydros(month, unguided.waterValuePerHm3),
    thermals: meritOrder(month, solution.carried()),
    links: auditLinks(month),
    transfers: auditTransfers(month),
    ...auditLimits(softLimitsOf(solution), at(system.blockShares, t)),
    guide: {
      weight: steeringWeight,
      charge: operation.guideCharge,
      /** What the month cost, and stored, beyond the same month dispatched without the guide. */
      addedCost: operation.cost - unguided.cost,
      addedStoredMwMonth: sum(
        operation.storedEnergyMwMonth.map((stored, i) => stored - unguided.storedEnergyMwMonth[i]),
      ),
    },
    residuals: residualsOf(month),
  };
}

/** Numbered from 1, as in the LP file. Shares add up to 1 unless the future cost is at its floor. */
function bindingCuts({ stage, cuts, state, inflow }: Dispatch, solution: Solution) {
  const final = stateVector(nextState(state, inflow, solution.carried()));
  return solution
    .bindingCuts()
    .sort((a, b) => b.weight - a.weight)
    .map(({ cut, weight }) => {
      const { intercept, slopes } = cutAt(cuts, cut);
      const share = weight / stage.system.monthlyDiscount;
      return { cut: cut + 1, share, futureCost: cutValue(cuts, cut, final), intercept, slopes: [...slopes] };
    });
}

/** A soft limit that binds or was missed, over all the blocks in which it does. */
export interface LimitAudit extends Pick<SoftLimit, 'kind' | 'subject' | 'unit'> {
  /** Empty when it holds for the whole month. */
  readonly blocks: readonly number[];
  /** The monthly mean by which it was missed, and the R$ paid for that. */
  readonly shortfall: number;
  readonly cost: number;
  /** The R$ that easing it by one unit in those blocks would save. */
  readonly shadowPrice: number;
}

const NOTHING = 1e-6;

/** `slack` is what was missed at a price, dearest first; `limits` were met, but at a cost. */
function auditLimits(states: readonly SoftLimitState[], blockFractions: readonly number[]) {
  const gathered = (some: readonly SoftLimitState[]) => {
    const limits = new Map<string, LimitAudit>();
    for (const { kind, subject, plant, unit, block, shortfall, price, shadowPrice = price } of some) {
      const key = JSON.stringify([kind, subject, plant]);
      const before = limits.get(key) ?? { kind, subject, unit, blocks: [], shortfall: 0, cost: 0, shadowPrice: 0 };
      limits.set(key, {
        ...before,
        blocks: block === undefined ? [] : [...before.blocks, block],
        shortfall: before.shortfall + shortfall * (block === undefined ? 1 : blockFractions[block]),
        cost: before.cost + shortfall * price,
        shadowPrice: before.shadowPrice + shadowPrice,
      });
    }
    return [...limits.values()].sort((a, b) => b.cost - a.cost);
  };
  const binding = states.filter(({ shortfall, shadowPrice = 0 }) => shortfall <= NOTHING && shadowPrice > NOTHING);
  return {
    limits: gathered(binding.map((state) => ({ ...state, shortfall: 0 }))),
    slack: gathered(states.filter(({ shortfall }) => shortfall > NOTHING)),
  };
}
