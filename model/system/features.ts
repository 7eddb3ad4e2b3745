/** The parts of a system that can be switched off, to see what each costs or to plan as the thesis did. */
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
  filling: plantsWithout('fillingM3s'),
  'volume-limits': plantsWithout('storageFloorHm3', 'storageCeilingHm3'),
  'turbine-limits': plantsWithout('turbinedFloorM3s', 'turbinedCeilingM3s'),
  'min-generation': plantsWithout('minGenerationMw'),
  'min-stored-energy': () => ({ storageFloors: [] }),
  'interchange-groups': limitsWithout('interchangeGroup'),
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
