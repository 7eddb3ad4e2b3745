import { at } from '../../system/calendar.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { sum, times, type Expr } from '../expression.js';

export interface LinkFlow {
  readonly sentMw: Expr;
  readonly lostMw: Expr;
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
      return { sentMw, lostMw: sum(flows.map(({ sent, share }) => times(share, sent))) };
    }),
  );
}
