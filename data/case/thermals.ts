import type { ThermalPlant } from '../../model/system/system.js';
import { each, field, refuse, refuseFalling } from './mistake.js';
import type { CaseEntries } from './schema.js';
import type { Scope } from './scope.js';
import { AMOUNT, LIMIT, refuseAbove } from './series.js';

export function readThermals(entries: CaseEntries['thermals'], scope: Scope): ThermalPlant[] {
  const { firstMonth, monthly, blocks } = scope;
  return each(entries, (entry, index) => {
    const plant = {
      ...scope.named.thermals[index],
      submarket: scope.homeOf(entry),
      minMw: field(entry, 'minMw', monthly(AMOUNT)),
      maxMw: field(entry, 'maxMw', monthly(LIMIT)),
      costPerMwh: field(entry, 'costPerMwh', monthly(AMOUNT)),
      costSteps: field(entry, 'costSteps', (steps) => {
        refuseFalling(steps, 'aboveMw');
        return each(steps, (step) => ({ ...step, costPerMwh: field(step, 'costPerMwh', monthly(AMOUNT)) }));
      }),
      committedMw: field(entry, 'committedMw', (months) =>
        each(months, (mw) => {
          if (!Array.isArray(mw)) return Array<number>(blocks).fill(mw);
          return mw.length === blocks ? mw : refuse([], `Expected ${blocks} values, one for each load block.`);
        }),
      ),
    };
    refuseAbove('minMw', plant.minMw, 'maxMw', plant.maxMw, firstMonth);
    plant.costSteps?.forEach((step, position, steps) => {
      const before = position === 0 ? plant : steps[position - 1];
      const path = position === 0 ? ['costPerMwh'] : ['costSteps', position - 1, 'costPerMwh'];
      refuseAbove(path, before.costPerMwh, 'the cost of the next step', step.costPerMwh, firstMonth);
    });
    return plant;
  });
}
