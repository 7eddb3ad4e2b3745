import type { SimulationInput } from '../activities/simulations.js';
import type { GuideChoice, SimulationSummary } from '../data/run/records.js';
import type { Settings } from '../data/settings/resolve.js';
import type { Ref } from '../data/store/store.js';
import type { StreamKey } from '../model/random.js';
import { upTo, type Flow } from './flow.js';

export async function simulatePolicy(
  flow: Flow,
  { shares, ...input }: SimulationInput & { shares: number },
): Promise<SimulationSummary> {
  const { steps } = flow;
  const { folder, request, batches, next } = await steps.openSimulation(input);
  for (let first = next; first < batches; first += shares) {
    const round = upTo(Math.min(shares, batches - first));
    await Promise.all(round.map((index) => steps.simulateBatch({ folder, request, batch: first + index })));
    await flow.renew();
  }
  return steps.summarizeSimulation({ folder, request });
}

/** The candidate weight that costs least on common scenarios, which no other simulation uses. Ties go to the smaller. */
export async function chooseGuide(
  flow: Flow,
  { outcome, guide, key, shares }: { outcome: Ref; guide: Settings['guide']; key: StreamKey; shares: number },
): Promise<GuideChoice> {
  if (!guide.candidates) return { weight: guide.weight };
  const tried = [];
  for (const weight of guide.candidates) {
    const name = `guide-${weight}`;
    const { riskAdjustedCost } = await flow.child('simulatePolicy', name, {
      place: { name },
      outcome,
      source: { kind: 'synthetic', key: [...key, 'guide'] },
      scenarios: guide.scenarios,
      guideWeight: weight,
      detail: 'costs',
      shares,
    });
    tried.push({ weight, cost: riskAdjustedCost });
  }
  return { weight: tried.reduce((best, each) => (each.cost < best.cost ? each : best)).weight, tried };
}
