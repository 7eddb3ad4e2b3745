import { at } from '../../system/calendar.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { sum, times, type Expr } from '../expression.js';

export interface Transfers {
  /** By transfer and block. */
  readonly flowM3s: readonly (readonly Expr[])[];
  /** What a plant's lake gains in a block, net. */
  gainM3s(plantCode: number, block: number): Expr;
  pumpingMw(submarketCode: number, block: number): Expr;
}

/** Diversion canals and pumping stations. */
export function addTransfers(builder: StageBuilder): Transfers {
  const { transfers } = builder.system;
  const flowM3s = transfers.map(({ code, maxFlowM3s }) =>
    builder.byBlock((block) => builder.lp.column(nameOf('transfer', code, block), 0, at(maxFlowM3s, builder.t))),
  );
  return {
    flowM3s,
    gainM3s: (code, block) =>
      sum(transfers.map(({ from, to }, i) => times(Number(to === code) - Number(from === code), flowM3s[i][block]))),
    pumpingMw: (code, block) =>
      sum(transfers.map(({ pump }, i) => times(pump?.submarket === code ? pump.mwPerM3s : 0, flowM3s[i][block]))),
  };
}
