import { discountedCosts } from '../../model/sddp/costs.js';
import { estimateOf } from '../../model/sddp/statistics.js';
import { carriedLayout, usefulVolumesHm3 } from '../../model/state.js';
import { systemCmoPerMwh, systemMean } from '../../model/stage/totals.js';
import { sum } from '../../model/sum.js';
import { storedEnergyMwMonth } from '../../model/system/energy.js';
import type { System } from '../../model/system/system.js';
import type { DecidedMonth } from './decisions.js';
import type { LaneResult } from './results.js';

/** Of one month or more, whether or not the lane is finished. */
export function laneResult(system: System, months: readonly DecidedMonth[]): LaneResult {
  const [first, last] = [months[0], months[months.length - 1]];
  const operations = months.map(({ operation }) => operation);
  const trainings = months.flatMap(({ plan }) => (plan.bridge ? [plan.training, plan.bridge] : [plan.training]));
  const costs = discountedCosts(system.monthlyDiscount, operations);
  const energy = (source: 'hydroMw' | 'thermalMw' | 'deficitMw') =>
    sum(operations.map((operation, t) => systemMean(system, t, operation[source])));
  const cmo = operations.map((operation, t) => systemCmoPerMwh(system, t, operation.cmoPerMwh));
  const changes = estimateOf(cmo.slice(1).map((price, t) => price - cmo[t]));
  const initialHm3 = usefulVolumesHm3(carriedLayout(system), first.decision.carried);
  return {
    series: first.decision.series,
    model: first.decision.model,
    months: months.length,
    totalCost: costs.cost,
    finalStoredEnergyMwMonth: last.decision.storedEnergyMwMonth,
    decisionsHash: last.ref.sha256,
    initialStoredEnergyMwMonth: sum(storedEnergyMwMonth(system, 0, initialHm3)),
    costs,
    hydroMwMonth: energy('hydroMw'),
    thermalMwMonth: energy('thermalMw'),
    deficitMwMonth: energy('deficitMw'),
    meanCmoPerMwh: estimateOf(cmo).mean,
    cmoVolatilityPerMwh: changes.standardError * Math.sqrt(changes.count),
    lpSolves: sum(trainings.map(({ lpSolves }) => lpSolves)),
    retries: sum(trainings.map(({ retries }) => retries)),
  };
}
