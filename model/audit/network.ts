/** Submarkets, interchanges, canals and pumps. Power and flows are monthly means, unless by block. */
import { at } from '../system/calendar.js';
import { indexByCode } from '../system/cascade.js';
import { maxStoredEnergyMwMonth, storedEnergyMwMonth } from '../system/energy.js';
import { UNLIMITED } from '../system/system.js';
import { blocksOf, isAt, overMonth, type Operated } from './dispatch.js';

export function auditSubmarkets(month: Operated) {
  const { system, t, operation } = month;
  const initial = storedEnergyMwMonth(system, t, operation.initialHm3);
  const capacity = maxStoredEnergyMwMonth(system, t);
  return system.submarkets.flatMap(({ code, name, transit, netDemandMw }, i) => {
    if (transit) return [];
    const mean = (list: Float64Array) => overMonth(month, blocksOf(month, list, i));
    const local = (byPlant: readonly number[]) =>
      byPlant.reduce((total, value, plant) => total + (system.hydros[plant].submarket === code ? value : 0), 0);
    return {
      name,
      demandMw: overMonth(month, at(netDemandMw, t)),
      hydroMw: mean(operation.hydroMw),
      thermalMw: mean(operation.thermalMw),
      importMw: mean(operation.importMw),
      deficitMw: mean(operation.deficitMw),
      surplusMw: mean(operation.surplusMw),
      pumpingMw: mean(operation.pumpingMw),
      inflowEnergyMw: operation.inflowEnergyMw[i],
      initialStoredMwMonth: local(initial),
      finalStoredMwMonth: operation.storedEnergyMwMonth[i],
      maxStoredMwMonth: local(capacity),
    };
  });
}

const blocksAt = (values: readonly number[], limits: readonly number[]) =>
  [...values.keys()].filter((block) => limits[block] > 0 && isAt(values[block], limits[block]));

export function auditLinks(month: Operated) {
  const { system, t, operation } = month;
  const indexOf = indexByCode(system.submarkets);
  return system.links.map((link, i) => {
    const [sentMw, limitMw] = [blocksOf(month, operation.linkSentMw, i), at(link.limitMw, t)];
    const [from, to] = [indexOf(link.from), indexOf(link.to)];
    const cmo = (submarket: number) => overMonth(month, blocksOf(month, operation.cmoPerMwh, submarket));
    return {
      from: system.submarkets[from].name,
      to: system.submarkets[to].name,
      sentMw: overMonth(month, sentMw),
      lostMw: overMonth(month, blocksOf(month, operation.linkLostMw, i)),
      limitMw: limitMw.some((mw) => mw >= UNLIMITED) ? null : overMonth(month, limitMw),
      minMw: link.minMw ? overMonth(month, at(link.minMw, t)) : null,
      blocksAtLimit: blocksAt(sentMw, limitMw),
      priceGapPerMwh: cmo(to) - cmo(from),
    };
  });
}

export function auditTransfers(month: Operated) {
  const { system, t, operation } = month;
  const indexOf = indexByCode(system.hydros);
  return system.transfers.map(({ name, from, to, maxFlowM3s, pump }, i) => {
    const byBlock = blocksOf(month, operation.transferM3s, i);
    const flowM3s = overMonth(month, byBlock);
    return {
      name,
      from: system.hydros[indexOf(from)].name,
      to: system.hydros[indexOf(to)].name,
      flowM3s,
      pumpingMw: flowM3s * (pump?.mwPerM3s ?? 0),
      blocksAtLimit: blocksAt(
        byBlock,
        byBlock.map(() => at(maxFlowM3s, t)),
      ),
    };
  });
}
