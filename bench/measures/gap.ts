/** The gap between the bound and the cost on scenarios that chose neither the cuts nor the guide's weight. */
import { cascata, flags, type Measure } from '../bench.js';

/** With the deck's constraints, and with the thesis's: storage, turbines, interchanges and nothing else. */
const PLAIN = [
  'min-outflow,withdrawals,evaporation,filling,volume-limits,turbine-limits,min-generation',
  'min-stored-energy,interchange-groups,electric-limits,lng,losses',
].join();

function gapAfter(usualMinutes: number, demandFactor: number): Measure {
  return async ({ deck2018, scratch, size }) => {
    const out = scratch();
    const training = { cvar: 'off', stages: 60, 'time-limit': `${size('minutes', usualMinutes)}m`, threads: 2 };
    const constraints = size('constraints', 1) ? [] : ['--without', PLAIN];
    const trained = await cascata(
      'train',
      deck2018,
      flags({ ...training, 'demand-factor': demandFactor, out }),
      constraints,
    );
    const simulated = await cascata('simulate', out, flags({ scenarios: size('scenarios', 1000), detail: 'costs' }));
    return {
      iterations: trained.iterations,
      'guide, R$/MWh': trained.guide.weight,
      'must-run cost, R$ billion': trained.mustRunCost / 1e9,
      'bound, R$ billion': trained.lowerBound / 1e9,
      'mean cost, R$ billion': simulated.meanCost / 1e9,
      '95% half width, R$ billion': simulated.halfWidth95 / 1e9,
      'inflow slack, % of cost': (100 * simulated.inflowSlackCost) / simulated.meanCost,
      'gap, %': 100 * (1 - trained.lowerBound / simulated.meanCost),
    };
  };
}

export const gap = gapAfter(10, 1);
export const gapUnderLoad = gapAfter(60, 1.1);
