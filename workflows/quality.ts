import type { Models } from '../activities/models.js';
import type { Checkpoint } from '../activities/results.js';
import type { Settings } from '../data/settings/resolve.js';
import type { Ref } from '../data/store/store.js';
import type { Flow } from './flow.js';
import { chooseGuide } from './simulate.js';

export interface TreeInput {
  readonly models: Models;
  readonly study: { readonly variant: number; readonly tree: number };
  readonly settings: Pick<Settings, 'seed' | 'stop' | 'guide' | 'scenarios'>;
  readonly checkpoints: readonly number[];
  readonly shares: number;
}

/** Trains on one tree, stopping at each checkpoint to simulate. Every variant meets that tree's own scenarios. */
export async function studyTree(flow: Flow, { models, study, settings, shares, ...input }: TreeInput): Promise<Ref> {
  const training = await flow.steps.sampleTree({ models, study });
  const key = [settings.seed, 'tree', study.tree];
  const checkpoints: Checkpoint[] = [];
  for (const iterations of input.checkpoints) {
    const goal = { rule: { ...settings.stop, iterations } };
    const outcome = await flow.child('trainPolicy', `${iterations}-iterations`, { training, goal, shares });
    const guide = await chooseGuide(flow, { outcome, guide: settings.guide, key, shares });
    const { folder } = await flow.child('simulatePolicy', 'out-of-sample', {
      place: { name: 'out-of-sample' },
      outcome,
      source: { kind: 'synthetic', key: [...key, 'simulation'] },
      scenarios: settings.scenarios,
      guideWeight: guide.weight,
      detail: 'costs',
      shares,
    });
    checkpoints.push({ outcome, simulation: folder });
  }
  return flow.steps.recordTree({ ...study, checkpoints });
}
