import { at } from '../../system/calendar.js';
import { indexByCode } from '../../system/cascade.js';
import { UNLIMITED } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { constant, minus, sum, times, ZERO } from '../expression.js';
import { minInterchangePerMwh } from '../prices.js';
import type { Supply } from './power.js';

/** Interchange groups, electric limits and minimum interchanges. */
export function addPowerLimits(builder: StageBuilder, supply: Supply): void {
  const { system, t } = builder;
  addMinInterchanges(builder, supply);
  const plantOf = indexByCode(system.hydros);
  system.powerLimits.forEach(({ name, kind, links, hydros, minMw, maxMw, penaltyPerMwh }, index) => {
    builder.blockFractions.forEach((_, block) => {
      const totalMw = sum([
        ...hydros.map(({ plant, weight }) => times(weight, supply.hydros[plantOf(plant)][block].mw)),
        ...links.flatMap(({ from, to, weight }) =>
          system.links.flatMap((link, i) =>
            link.from === from && link.to === to ? [times(weight, supply.links[i][block].sentMw)] : [],
          ),
        ),
      ]);
      /** The total with the plants' allowances, where they push it up (1) or down (−1). */
      const countedMw = (direction: 1 | -1) => {
        const allowances = hydros
          .filter(({ weight }) => Math.sign(weight) === direction)
          .map(({ plant, weight }) => times(weight, supply.hydros[plantOf(plant)][block].allowanceMw));
        return sum([totalMw, ...allowances.filter(({ ids }) => ids.length > 0)]);
      };
      const limit = { kind, subject: name, block, unit: 'MW', price: penaltyPerMwh * builder.hours(block) } as const;
      const lowerMw = minMw ? at(minMw, t)[block] : -UNLIMITED;
      const upperMw = maxMw ? at(maxMw, t)[block] : UNLIMITED;
      if (lowerMw > -UNLIMITED) {
        builder.require(
          'limits',
          limit,
          nameOf('min_power', index + 1, block),
          minus(countedMw(-1), constant(lowerMw)),
        );
      }
      if (upperMw < UNLIMITED) {
        builder.require('limits', limit, nameOf('max_power', index + 1, block), minus(constant(upperMw), countedMw(1)));
      }
    });
  });
}

/** On the net flow, or sending the same power back would meet them. */
function addMinInterchanges(builder: StageBuilder, { links }: Supply): void {
  const { system, t } = builder;
  const submarketOf = indexByCode(system.submarkets);
  system.links.forEach((link, index) => {
    if (!link.minMw) return;
    const back = system.links.findIndex(({ from, to }) => from === link.to && to === link.from);
    const subject = [link.from, link.to].map((code) => system.submarkets[submarketOf(code)].name).join(' to ');
    at(link.minMw, t).forEach((minMw, block) => {
      if (minMw <= 0) return;
      const price = minInterchangePerMwh(system, link) * builder.hours(block);
      const limit = { kind: 'minInterchange', subject, block, unit: 'MW', price } as const;
      const margin = minus(links[index][block].sentMw, back < 0 ? ZERO : links[back][block].sentMw, constant(minMw));
      builder.require('limits', limit, nameOf('min_interchange', index + 1, block), margin);
    });
  });
}
