import { formatMonth } from '../../model/system/calendar.js';
import { zipMonthly } from '../../model/system/monthly.js';
import type { System } from '../../model/system/system.js';
import { readHydros, readTransfers } from './hydros.js';
import { readPowerLimits, readStorageFloors } from './limits.js';
import { each, field, refuse } from './mistake.js';
import { readLinks, readSubmarkets } from './network.js';
import { readPenalties } from './penalties.js';
import type { CaseEntries } from './schema.js';
import type { Scope } from './scope.js';
import { POSITIVE_SHARE, SHARE } from './series.js';
import { wholeShares } from './shares.js';
import { readThermals } from './thermals.js';

export function readSystem(entries: CaseEntries, scope: Scope): System {
  const { studyMonths, postStudyMonths, hoursPerMonth } = entries;
  const base = {
    name: String(entries.name),
    firstMonth: scope.firstMonth,
    studyMonths,
    postStudyMonths,
    hoursPerMonth,
    hm3PerM3sMonth: entries.hm3PerM3sMonth ?? (hoursPerMonth * 3600) / 1e6,
    monthlyDiscount: readDiscount(entries),
    blockShares: field(entries, 'blockShares', (blocks) =>
      zipMonthly(each(blocks, scope.monthly(POSITIVE_SHARE))).map((shares, t) =>
        wholeShares(shares, `The blocks' shares of ${formatMonth(scope.firstMonth + t)}`),
      ),
    ),
    submarkets: field(entries, 'submarkets', (list) => readSubmarkets(list, scope)),
    links: field(entries, 'links', (list) => readLinks(list, scope)),
    hydros: field(entries, 'hydros', (list) => readHydros(list, scope)),
  };
  return {
    ...base,
    thermals: field(entries, 'thermals', (list) => readThermals(list, scope)),
    rees: field(entries, 'rees', (list) =>
      each(list, (entry, index) => ({ ...scope.named.rees[index], submarket: scope.homeOf(entry) })),
    ),
    transfers: field(entries, 'transfers', (list) => readTransfers(list, scope)),
    powerLimits: field(entries, 'powerLimits', (list) => readPowerLimits(list, base, scope)),
    storageFloors: field(entries, 'storageFloors', (list) => readStorageFloors(list, base, scope)),
    penalties: field(entries, 'penalties', (entry) => readPenalties(entry, base, scope)),
    headDependent: entries.headDependent ?? base.hydros.some(({ planes }) => planes),
    runOfRiverBalance: entries.runOfRiverBalance,
    risk: field(entries, 'risk', (risk) => {
      const alphas = field(risk, 'alpha', scope.monthly(POSITIVE_SHARE));
      const lambdas = field(risk, 'lambda', scope.monthly(SHARE));
      return zipMonthly([alphas, lambdas]).map(([alpha, lambda]) => ({ alpha, lambda }));
    }),
  };
}

function readDiscount({ monthlyDiscount, yearlyDiscountRate }: CaseEntries): number {
  if (yearlyDiscountRate === undefined) return monthlyDiscount ?? 1;
  if (monthlyDiscount !== undefined) refuse('monthlyDiscount', 'Give monthlyDiscount or yearlyDiscountRate, not both.');
  return (1 + yearlyDiscountRate) ** (-1 / 12);
}
