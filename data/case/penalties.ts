/** The prices of soft limits. By default it is cheaper to shed load than to break one. */
import { cascadeOf, sumDownstream } from '../../model/system/cascade.js';
import type { Penalties, PlantPenalties, System } from '../../model/system/system.js';
import { field } from './mistake.js';
import type { CaseEntries, MonthlyEntry } from './schema.js';
import type { Scope } from './scope.js';
import { AMOUNT } from './series.js';

const ABOVE_DEFICIT = 1.1;
/** Water for people comes before water for the river. */
const WITHDRAWAL_PREMIUM = 1.1;

type Priced = Pick<System, 'submarkets' | 'hydros' | 'hoursPerMonth' | 'hm3PerM3sMonth'>;

export function defaultPenaltyPerMwh({ submarkets }: Pick<System, 'submarkets'>): number {
  return ABOVE_DEFICIT * Math.max(0, ...submarkets.map(({ deficitTiers }) => deficitTiers.at(-1)?.costPerMwh ?? 0));
}

export function readPlantPenalties(
  entry: Partial<Record<keyof PlantPenalties, MonthlyEntry>>,
  scope: Scope,
): Partial<PlantPenalties> {
  const price = (key: keyof PlantPenalties) => field(entry, key, scope.monthly(AMOUNT));
  return {
    minOutflowPerM3sHour: price('minOutflowPerM3sHour'),
    withdrawalPerM3sHour: price('withdrawalPerM3sHour'),
    evaporationPerM3sHour: price('evaporationPerM3sHour'),
    turbinedPerM3sHour: price('turbinedPerM3sHour'),
    minGenerationPerMwh: price('minGenerationPerMwh'),
    storagePerHm3: price('storagePerHm3'),
  };
}

export function readPenalties(entry: CaseEntries['penalties'], system: Priced, scope: Scope): Penalties {
  const given = readPlantPenalties(entry, scope);
  const perMwh = defaultPenaltyPerMwh(system);
  const productivities = system.hydros.map(({ productivity }) => Math.max(...productivity));
  const mwPerM3s = Math.max(0, ...sumDownstream(cascadeOf(system.hydros), productivities));
  const perM3sHour = perMwh * (mwPerM3s || 1);
  return {
    minOutflowPerM3sHour: given.minOutflowPerM3sHour ?? [perM3sHour],
    withdrawalPerM3sHour: given.withdrawalPerM3sHour ?? [WITHDRAWAL_PREMIUM * perM3sHour],
    evaporationPerM3sHour: given.evaporationPerM3sHour,
    turbinedPerM3sHour: given.turbinedPerM3sHour ?? [perM3sHour],
    minGenerationPerMwh: given.minGenerationPerMwh ?? [perMwh],
    storagePerHm3: given.storagePerHm3 ?? [(perM3sHour * system.hoursPerMonth) / system.hm3PerM3sMonth],
    spillPerM3sHour: entry.spillPerM3sHour,
    surplusPerMwh: entry.surplusPerMwh,
  };
}
