import { at } from '../../system/calendar.js';
import { indexByCode } from '../../system/cascade.js';
import { UNLIMITED } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { constant, minus, sum, times } from '../expression.js';
import type { Supply } from './power.js';

/** Interchange groups and electric limits. */
export function addPowerLimits(builder: StageBuilder, supply: Supply): void {
  const { system, t } = builder;
  const plantOf = indexByCode(system.hydros);
  system.powerLimits.forEach(({ name, kind, links, hydros, minMw, maxMw, penaltyPerMwh }, index) => {
    builder.blockFractions.forEach((_, block) => {
      const totalMw = sum([
        ...hydros.map(({ plant, weight }) => times(weight, supply.hydroMw[plantOf(plant)][block])),
        ...links.flatMap(({ from, to, weight }) =>
          system.links.flatMap((link, i) =>
            link.from === from && link.to === to ? [times(weight, supply.links[i][block].sentMw)] : [],
          ),
        ),
      ]);
      const limit = { kind, subject: name, block, unit: 'MW', price: penaltyPerMwh * builder.hours(block) } as const;
      const lowerMw = minMw ? at(minMw, t)[block] : -UNLIMITED;
      const upperMw = maxMw ? at(maxMw, t)[block] : UNLIMITED;
      if (lowerMw > -UNLIMITED) {
        builder.require('limits', limit, nameOf('min_power', index + 1, block), minus(totalMw, constant(lowerMw)));
      }
      if (upperMw < UNLIMITED) {
        builder.require('limits', limit, nameOf('max_power', index + 1, block), minus(constant(upperMw), totalMw));
      }
    });
  });
}
