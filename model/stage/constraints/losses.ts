/** Water that leaves a plant's balance without going downstream, and the slack that keeps the balance feasible. */
import { sum } from '../../sum.js';
import { at, seasonOf } from '../../system/calendar.js';
import { linearEvaporation } from '../../system/evaporation.js';
import { operates, pricesEvaporation } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { constant, minus, plus, times, ZERO, type Expr } from '../expression.js';
import { inflowSlackPrices, penaltyAt } from '../prices.js';

/** Monthly means. */
export interface LocalWater {
  readonly evaporationM3s: Expr;
  /** Withdrawals and the filling of dead volume, as asked. */
  readonly withdrawalM3s: Expr;
  /** The part of those, and of evaporation, for which there was no water. */
  readonly unmetM3s: Expr;
  readonly inflowSlackM3s: Expr;
  /** The incremental inflow with all of the above. */
  readonly netM3s: Expr;
}

export function addLocalWater(builder: StageBuilder, index: number, meanVolumeHm3: Expr): LocalWater {
  const { system, t, lp } = builder;
  const plant = system.hydros[index];
  const line = operates(plant, t) ? linearEvaporation(plant, seasonOf(system.firstMonth + t)) : undefined;
  const { constantHm3, perHm3 } = line ?? { constantHm3: 0, perHm3: 0 };
  const evaporationM3s = times(1 / system.hm3PerM3sMonth, plus(constant(constantHm3), times(perHm3, meanVolumeHm3)));
  const asked = [plant.withdrawalM3s, plant.fillingM3s].map((flows) => (flows ? at(flows, t) : 0));
  const evaporatedWhenEmpty = (constantHm3 + perHm3 * plant.minVolumeHm3) / system.hm3PerM3sMonth;

  const about = { subject: plant.name, plant: index, unit: 'm³/s' } as const;
  const unmet = (kind: 'withdrawal' | 'evaporation', flowsM3s: readonly number[]) => {
    const takenM3s = sum(flowsM3s.map((flow) => Math.max(0, flow)));
    if (takenM3s === 0) return ZERO;
    const shortfall = lp.column(nameOf(`short_${kind}`, plant.code), 0, takenM3s);
    const price = penaltyAt(system, plant, `${kind}PerM3sHour`, t) * builder.hours();
    builder.soften('withdrawal', { kind, ...about, price }, { shortfall });
    return shortfall;
  };
  const unmetM3s = pricesEvaporation(system, plant)
    ? plus(unmet('withdrawal', asked), unmet('evaporation', [evaporatedWhenEmpty]))
    : unmet('withdrawal', [...asked, evaporatedWhenEmpty]);
  // Readers of LP files take a name that starts with "inf" for infinity.
  const inflowSlackM3s = lp.column(nameOf('slack_inflow', plant.code));
  const price = inflowSlackPrices(system)[index] * builder.hours();
  builder.soften('inflowSlack', { kind: 'inflowSlack', ...about, price }, { shortfall: inflowSlackM3s });

  const withdrawalM3s = constant(asked[0] + asked[1]);
  const netM3s = minus(plus(builder.inflow(index), unmetM3s, inflowSlackM3s), withdrawalM3s, evaporationM3s);
  return { evaporationM3s, withdrawalM3s, unmetM3s, inflowSlackM3s, netM3s };
}
