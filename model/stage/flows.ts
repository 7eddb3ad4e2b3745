/**
 * The flows of a solution, as they are reported. Where an LP has several optima, it may take one that no operator could:
 * idle flow through turbines, or a link that loses more than its flow makes it. This moves to one that is physical.
 */
import { indexByCode } from '../system/cascade.js';
import type { System } from '../system/system.js';
import { lostMw } from './constraints/links.js';
import { idleFlowM3s, planesInUse } from './idle-flow.js';
import { operatingPoint, type Quantities } from './quantities.js';
import type { Solution } from './solution.js';
import { evaluateRows } from './sparse.js';

/** See quantities.ts for what each list runs over. */
export type Flows = Readonly<Record<keyof Quantities, Float64Array>>;

export function flowsOf(solution: Solution): Flows {
  const { system, t, quantities } = solution.stage;
  const variables = solution.variables();
  const flows = Object.fromEntries(
    Object.entries(quantities).map(([name, rows]) => [name, evaluateRows(rows, variables)]),
  ) as Flows;
  if (system.physicalFlows) {
    spillIdleFlow(system, t, flows);
    deliverBurntPower(system, flows);
  }
  return flows;
}

function spillIdleFlow(system: System, t: number, flows: Flows): void {
  const blocks = system.blockShares[0].length;
  system.hydros.forEach((plant, index) => {
    const planes = planesInUse(system, plant, t);
    for (let block = 0; planes && block < blocks; block++) {
      const cell = index * blocks + block;
      const idleM3s = idleFlowM3s(planes, operatingPoint(system, t, flows, index, block), flows.hydroPlantMw[cell]);
      flows.turbinedM3s[cell] -= idleM3s;
      flows.spilledM3s[cell] += idleM3s;
    }
  });
}

/** Within the solver's tolerance. */
const NO_POWER_MW = 1e-7;

/** What a link lost by filling its bands out of order arrives, and is surplus there. */
function deliverBurntPower(system: System, flows: Flows): void {
  const blocks = system.blockShares[0].length;
  const submarketOf = indexByCode(system.submarkets);
  system.links.forEach((link, index) => {
    for (let block = 0; block < blocks; block++) {
      const [cell, receiver] = [index, submarketOf(link.to)].map((entity) => entity * blocks + block);
      const burntMw = flows.linkLostMw[cell] - lostMw(link, flows.linkSentMw[cell]);
      if (burntMw <= NO_POWER_MW) continue;
      flows.linkLostMw[cell] -= burntMw;
      flows.importMw[receiver] += burntMw;
      flows.surplusMw[receiver] += burntMw;
    }
  });
}
