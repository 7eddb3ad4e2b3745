/** The gap between the bound and the cost on scenarios that chose neither the cuts nor the guide's weight. */
import { RESULT } from '../../data/run/layout.js';
import type { TrainResult } from '../../data/run/results.js';
import { Store } from '../../data/store/store.js';
import { cascata, flags, type Measure } from '../bench.js';

/** With the deck's constraints, and with the thesis's: storage, turbines, interchanges and nothing else. */
const PLAIN = [
  'min-outflow,withdrawals,evaporation,filling,volume-limits,turbine-limits,min-generation',
  'min-stored-energy,interchange-groups,electric-limits,lng,losses',
].join();

/** The iteration under way at the time limit is finished, so the usual limits stand about an iteration before 10 and 60. */
function gapAfter(usual: { minutes: number; paths: number }, demandFactor: number): Measure {
  return async ({ deck2018, scratch, size }) => {
    const out = scratch();
    const training = { cvar: 'off', stages: 60, paths: size('paths', usual.paths), 'guide-scenarios': 80, threads: 2 };
    const limit = ['--time-limit', `${size('minutes', usual.minutes)}m`];
    const constraints = size('constraints', 1) ? [] : ['--without', PLAIN];
    const trained = await cascata(
      'train',
      deck2018,
      flags({ ...training, 'demand-factor': demandFactor, out }),
      limit,
      constraints,
    );
    const simulated = await cascata('simulate', out, flags({ scenarios: size('scenarios', 1000), detail: 'costs' }));
    const { convergence } = (await new Store(out).readJson<TrainResult>(RESULT)).training;
    const { withdrawalCost, minOutflowCost, limitsCost } = simulated.means;
    return {
      iterations: trained.iterations,
      'training, s': trained.seconds,
      'guide, R$/MWh': trained.guide.weight,
      'must-run cost, R$ billion': trained.mustRunCost / 1e9,
      'first bound, R$ billion': convergence[0].lowerBound / 1e9,
      'bound at half the iterations, R$ billion': convergence[(convergence.length - 1) >> 1].lowerBound / 1e9,
      'bound, R$ billion': trained.lowerBound / 1e9,
      'mean cost, R$ billion': simulated.meanCost / 1e9,
      '95% half width, R$ billion': simulated.halfWidth95 / 1e9,
      'deficit, R$ billion': simulated.means.deficitCost / 1e9,
      'fuel, R$ billion': simulated.means.thermalCost / 1e9,
      'penalties, R$ billion': (withdrawalCost + minOutflowCost + limitsCost) / 1e9,
      'inflow slack, % of cost': (100 * simulated.inflowSlackCost) / simulated.meanCost,
      'gap, %': 100 * (1 - trained.lowerBound / simulated.meanCost),
    };
  };
}

export const gap = gapAfter({ minutes: 8, paths: 256 }, 1);
export const gapUnderLoad = gapAfter({ minutes: 52, paths: 512 }, 1.1);
