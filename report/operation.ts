/** A month's operation for the whole system, and the charts of it that rolls and simulations share. */
import type { Operation } from '../model/stage/operation.js';
import { netDemandMw, systemCmoPerMwh, systemMean } from '../model/stage/totals.js';
import { sum } from '../model/sum.js';
import { maxStoredEnergyMwMonth } from '../model/system/energy.js';
import type { System } from '../model/system/system.js';
import { chart } from './charts.js';
import { BLUE, INK, ORANGE, RED } from './colours.js';
import type { Content } from './html.js';
import type { Language } from './language.js';

export const fullMwMonth = (system: System, t: number): number => sum(maxStoredEnergyMwMonth(system, t));

type Lists = 'cmoPerMwh' | 'storedEnergyMwMonth' | 'inflowEnergyMw' | 'hydroMw' | 'thermalMw' | 'deficitMw';
export type SystemMonth = ReturnType<typeof systemMonth>;
type StoredMonth = Pick<Operation, 'cost'> & Record<Lists, ArrayLike<number>>;

export function systemMonth(system: System, t: number, operation: StoredMonth) {
  return {
    cost: operation.cost,
    cmoPerMwh: systemCmoPerMwh(system, t, operation.cmoPerMwh),
    storedMwMonth: sum(operation.storedEnergyMwMonth),
    inflowMw: sum(operation.inflowEnergyMw),
    hydroMw: systemMean(system, t, operation.hydroMw),
    thermalMw: systemMean(system, t, operation.thermalMw),
    deficitMw: systemMean(system, t, operation.deficitMw),
  };
}

export function supplyChart(
  language: Language,
  title: string,
  system: System,
  months: readonly Pick<SystemMonth, 'hydroMw' | 'thermalMw' | 'deficitMw'>[],
): Content {
  const { say } = language;
  const bars = (name: string, colour: string, source: keyof (typeof months)[number]) =>
    ({
      name,
      colour,
      as: 'bars',
      points: months.map((month, t) => [system.firstMonth + t, month[source]] as const),
    }) as const;
  const demand = months.map((_, t) => [system.firstMonth + t, systemMean(system, t, netDemandMw(system, t))] as const);
  return chart(language, {
    title,
    x: 'months',
    y: language.meanMw,
    series: [
      bars(say('hydro', 'hidráulica'), BLUE, 'hydroMw'),
      bars(say('thermal', 'térmica'), ORANGE, 'thermalMw'),
      bars(say('deficit', 'déficit'), RED, 'deficitMw'),
      { name: say('net demand', 'demanda líquida'), colour: INK, as: 'dashed', points: demand },
    ],
  });
}
