/**
 * A month's LP while its families of constraints write it.
 *
 * Parameters are what the month before carried (see state.ts), then each plant's incremental inflow. Flows are in
 * m³/s and power in MW, both by load block. Inside the LP a volume is in m³/s-months. Costs are charged in R$.
 */
import { at } from '../system/calendar.js';
import type { System } from '../system/system.js';
import { carriedLayout, type CarriedLayout } from '../state.js';
import { plus, sum, times, variable, type Expr } from './expression.js';
import { TIE_BREAK_PRICE } from './prices.js';
import { ProgramBuilder } from './program.js';

/** Where each cost is counted. `other` holds interchange costs and the small prices on spill and surplus. */
export const ACCOUNTS = ['thermal', 'deficit', 'inflowSlack', 'withdrawal', 'minOutflow', 'limits', 'other'] as const;
export type Account = (typeof ACCOUNTS)[number];

/** A limit that may be missed at a price. */
export interface SoftLimit {
  readonly kind:
    | 'inflowSlack'
    | 'withdrawal'
    | 'evaporation'
    | 'minOutflow'
    | 'maxOutflow'
    | 'minTurbined'
    | 'minGeneration'
    | 'minVolume'
    | 'minStoredEnergy'
    | 'minInterchange'
    | 'interchangeGroup'
    | 'electric';
  /** The name of the plant, floor or power limit, and for a plant its position. */
  readonly subject: string;
  readonly plant?: number;
  /** Absent when it holds for the whole month. */
  readonly block?: number;
  readonly unit: 'm³/s' | 'MW' | 'hm³' | 'MW-month';
  /** R$ for missing it by one unit. */
  readonly price: number;
}

export class StageBuilder {
  readonly lp: ProgramBuilder;
  readonly layout: CarriedLayout;
  readonly blockFractions: readonly number[];
  readonly surplusIsFree: boolean;
  readonly charges = new Map<Account, Expr[]>(ACCOUNTS.map((account) => [account, []]));
  /** Charges to `other` that are not among `charges`, since they only settle ties. */
  readonly ties: Expr[] = [];
  /** By carried item: the column that holds it at the end of the month, and the item's units in one of the column's. */
  readonly outgoing: { column: number; unit: number }[] = [];
  /** Columns that cost nothing this month and can only cost later, each with the rows that hold it up. */
  readonly sinking: { column: number; rows: number[] }[] = [];
  /** `margin` is how far the limit is from binding, where it has such a thing. */
  readonly softLimits: { limit: SoftLimit; shortfall: Expr; margin?: Expr; row?: number }[] = [];

  constructor(
    readonly system: System,
    readonly t: number,
  ) {
    this.layout = carriedLayout(system);
    this.lp = new ProgramBuilder(this.layout.items.length + system.hydros.length);
    this.blockFractions = at(system.blockShares, t);
    this.surplusIsFree = system.penalties.surplusPerMwh <= TIE_BREAK_PRICE;
  }

  incoming(item: number): Expr {
    return variable(item);
  }

  inflow(plant: number): Expr {
    return variable(this.layout.items.length + plant);
  }

  /** A new column that next month receives as `item`. */
  carry(item: number, name: string, lower: number, upper: number, unit = 1): Expr {
    const column = this.lp.column(name, lower, upper);
    this.outgoing[item] = { column: this.lp.indexOf(column), unit };
    return column;
  }

  /** Of one block, or of the month. */
  hours(block?: number): number {
    return this.system.hoursPerMonth * (block === undefined ? 1 : this.blockFractions[block]);
  }

  byBlock<T>(make: (block: number) => T): T[] {
    return this.blockFractions.map((_, block) => make(block));
  }

  monthlyMean(byBlock: readonly Expr[]): Expr {
    if (byBlock.every((expr) => expr === byBlock[0])) return byBlock[0];
    return sum(byBlock.map((expr, block) => times(this.blockFractions[block], expr)));
  }

  charge(account: Account, price: number, amount: Expr): void {
    this.charges.get(account)?.push(times(price, amount));
  }

  /** Charges `other` for a flow or a power, in one block or all month. */
  chargeHourly(pricePerHour: number, amount: Expr, block?: number, isTie = pricePerHour <= TIE_BREAK_PRICE): void {
    if (isTie) this.ties.push(times(pricePerHour * this.hours(block), amount));
    else this.charge('other', pricePerHour * this.hours(block), amount);
  }

  /** Charges for a limit's shortfall and lists the limit for the audit. */
  soften(account: Account, limit: SoftLimit, parts: { shortfall: Expr; margin?: Expr; row?: number }): void {
    this.charge(account, limit.price, parts.shortfall);
    this.softLimits.push({ limit, ...parts });
  }

  /** margin ≥ 0, at the limit's price. Few of these bind at once, so the solver adds each only when it is violated. */
  require(account: Account, limit: SoftLimit, name: string, margin: Expr): void {
    const shortfall = this.lp.column(`short_${name}`);
    const row = this.lp.row(name, plus(margin, shortfall), 0, Infinity, 'lazy');
    this.soften(account, limit, { shortfall, margin, row });
  }
}

/** As in "turbined_156_b2": the entity's code, and the block counted from 1 unless it stands for all of them. */
export function nameOf(quantity: string, code: number | string, block?: number): string {
  return block === undefined ? `${quantity}_${code}` : `${quantity}_${code}_b${block + 1}`;
}
