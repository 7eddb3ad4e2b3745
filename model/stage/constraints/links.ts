/** What moves between places: power over links between submarkets, and water through canals and pumps between lakes. */
import { at } from '../../system/calendar.js';
import type { Link } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { sum, times, type Expr } from '../expression.js';
import { extraLossPerMwh } from '../prices.js';

export interface LinkFlow {
  readonly sentMw: Expr;
  readonly lostMw: Expr;
}

/** What a link loses of the power sent, with its bands filled in order. */
export function lostMw({ losses = [] }: Link, sentMw: number): number {
  return losses.reduce(
    (lost, { aboveMw, share }, i) => lost + (share - (losses[i - 1]?.share ?? 0)) * Math.max(0, sentMw - aboveMw),
    0,
  );
}

/** Interchanges by link and block, with a column for each band of losses. */
export function addLinks(builder: StageBuilder): LinkFlow[][] {
  return builder.system.links.map(({ limitMw, costPerMwh, losses = [] }, link) =>
    builder.byBlock((block) => {
      const bands = [{ aboveMw: 0, share: 0 }, ...losses];
      const flows = bands.flatMap(({ aboveMw, share }, i) => {
        const widthMw = Math.min(at(limitMw, builder.t)[block], bands.at(i + 1)?.aboveMw ?? Infinity) - aboveMw;
        if (widthMw <= 0) return [];
        return [{ share, sent: builder.lp.column(nameOf('link', `${link + 1}_s${i + 1}`, block), 0, widthMw) }];
      });
      const sentMw = sum(flows.map(({ sent }) => sent));
      builder.chargeHourly(costPerMwh, sentMw, block);
      const extraLossMw = sum(flows.map(({ sent, share }) => times(share - flows[0].share, sent)));
      builder.chargeHourly(extraLossPerMwh(builder.system), extraLossMw, block);
      return { sentMw, lostMw: sum(flows.map(({ sent, share }) => times(share, sent))) };
    }),
  );
}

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
