/** The physical quantities that are read off a solution. Lists by entity and block run `entity * blocks + block`. */
import type { OperatingPoint } from '../system/production.js';
import { stores, type System } from '../system/system.js';
import type { PowerBalance, Supply } from './constraints/power.js';
import type { PlantWater } from './constraints/water.js';
import { compress } from './sparse.js';

export function compileQuantities(water: readonly PlantWater[], supply: Supply, balances: readonly PowerBalance[]) {
  return {
    // By submarket and block.
    hydroMw: compress(balances.map((balance) => balance.hydroMw)),
    thermalMw: compress(balances.map((balance) => balance.thermalMw)),
    deficitMw: compress(balances.map((balance) => balance.deficitMw)),
    surplusMw: compress(balances.map((balance) => balance.surplusMw)),
    pumpingMw: compress(balances.map((balance) => balance.pumpingMw)),
    importMw: compress(balances.map((balance) => balance.importMw)),
    // By link, thermal plant or transfer, and block.
    linkSentMw: compress(supply.links.flat().map((flow) => flow.sentMw)),
    linkLostMw: compress(supply.links.flat().map((flow) => flow.lostMw)),
    thermalPlantMw: compress(supply.thermalMw.flat()),
    transferM3s: compress(supply.transfers.flowM3s.flat()),
    // By hydro plant and block.
    hydroPlantMw: compress(supply.hydros.flat().map((generation) => generation.mw)),
    turbinedM3s: compress(water.flatMap((plant) => plant.turbinedM3s)),
    spilledM3s: compress(water.flatMap((plant) => plant.spilledM3s)),
    // By hydro plant. Volumes are useful ones.
    initialHm3: compress(water.map((plant) => plant.initialHm3)),
    finalHm3: compress(water.map((plant) => plant.finalHm3)),
    evaporationM3s: compress(water.map((plant) => plant.evaporationM3s)),
    withdrawalM3s: compress(water.map((plant) => plant.withdrawalM3s)),
    unmetWithdrawalM3s: compress(water.map((plant) => plant.unmetM3s)),
    inflowSlackM3s: compress(water.map((plant) => plant.inflowSlackM3s)),
  };
}

export type Quantities = ReturnType<typeof compileQuantities>;

type PlantFlows = Readonly<Record<'initialHm3' | 'finalHm3' | 'turbinedM3s' | 'spilledM3s', ArrayLike<number>>>;

/** What a plant's generation in one block follows from. */
export function operatingPoint(
  system: System,
  t: number,
  flows: PlantFlows,
  plant: number,
  block: number,
): OperatingPoint {
  const hydro = system.hydros[plant];
  const cell = plant * system.blockShares[0].length + block;
  const usefulHm3 = stores(hydro, t) ? (flows.initialHm3[plant] + flows.finalHm3[plant]) / 2 : 0;
  return {
    volumeHm3: hydro.minVolumeHm3 + usefulHm3,
    turbinedM3s: flows.turbinedM3s[cell],
    spilledM3s: flows.spilledM3s[cell],
  };
}
