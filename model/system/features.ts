/** The parts of a system that can be switched off, to see what each costs or to plan as the thesis did. */
import type { InflowRecord } from '../inflows/record.js';
import { InputError } from '../input-error.js';
import type { HydroPlant, System } from './system.js';

const without = <T extends object>(entity: T, ...keys: (keyof T)[]): T =>
  Object.fromEntries(Object.entries(entity).filter(([key]) => !keys.includes(key as keyof T))) as T;

const plantsWithout =
  (...keys: (keyof HydroPlant)[]) =>
  (system: System) => ({ hydros: system.hydros.map((plant) => without(plant, ...keys)) });

const limitsWithout = (kind: string) => (system: System) => ({
  powerLimits: system.powerLimits.filter((limit) => limit.kind !== kind),
});

const REMOVALS = {
  'min-outflow': plantsWithout('minOutflowM3s'),
  withdrawals: plantsWithout('withdrawalM3s'),
  evaporation: plantsWithout('evaporationMm'),
  'seasonal-head': plantsWithout('seasonalHeadFactor'),
  filling: plantsWithout('fillingM3s'),
  'volume-limits': plantsWithout('storageFloorHm3', 'storageCeilingHm3'),
  'turbine-limits': plantsWithout('turbinedFloorM3s', 'turbinedCeilingM3s'),
  'min-generation': plantsWithout('minGenerationMw'),
  'min-stored-energy': () => ({ storageFloors: [] }),
  'interchange-groups': limitsWithout('interchangeGroup'),
  'min-interchange': ({ links }) => ({ links: links.map((link) => without(link, 'minMw', 'minPenaltyPerMwh')) }),
  'electric-limits': limitsWithout('electric'),
  lng: ({ thermals }) => ({ thermals: thermals.map((plant) => without(plant, 'committedMw')) }),
  losses: ({ links }) => ({ links: links.map((link) => without(link, 'losses')) }),
  transfers: () => ({ transfers: [] }),
} satisfies Record<string, (system: System) => Partial<System>>;

export type Feature = keyof typeof REMOVALS;
export const FEATURES = Object.keys(REMOVALS) as Feature[];

export function withoutFeatures(system: System, features: readonly Feature[]): System {
  return features.reduce((rest, feature) => ({ ...rest, ...REMOVALS[feature](rest) }), system);
}

export const notBelowZero = (flowsM3s: readonly number[]): number[] => flowsM3s.map((flow) => Math.max(0, flow));

/**
 * Takes negative incremental inflows as zero in the data, before any model is fitted. Cutting off drawn inflows instead
 * would make the future cost non-convex in the lags, and cuts invalid.
 */
export function withoutNegativeInflows(record: InflowRecord): InflowRecord {
  const { history, past, firstMonthM3s, stated } = record;
  if (stated?.lagCoefficients?.flat(2).some((coefficient) => coefficient !== 0)) {
    throw new InputError(
      "--negative-inflows zero: this case's stated inflows have lag coefficients, and cutting them off at zero " +
        'would make the cuts invalid. Leave the setting out, or state openings that stay above zero.',
    );
  }
  return {
    ...record,
    history: history && {
      ...history,
      flowsM3s: history.flowsM3s.map((month) => month.map((flow) => flow && Math.max(0, flow))),
    },
    past: past.map(notBelowZero),
    firstMonthM3s: firstMonthM3s && notBelowZero(firstMonthM3s),
    stated: stated && {
      ...stated,
      openings: stated.openings.map((month) =>
        month.map((opening) => ({ ...opening, flowsM3s: notBelowZero(opening.flowsM3s) })),
      ),
    },
  };
}
