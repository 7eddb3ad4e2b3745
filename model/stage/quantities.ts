/** The physical quantities that are read off a solution. Lists by entity and block run `entity * blocks + block`. */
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
    hydroPlantMw: compress(supply.hydroMw.flat()),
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
