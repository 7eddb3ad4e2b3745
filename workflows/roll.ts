import type { PendingMonth } from '../activities/lanes.js';
import type { Models } from '../activities/models.js';
import type { Lane } from '../data/run/layout.js';
import type { RollSettings, Settings } from '../data/settings/resolve.js';
import type { Ref } from '../data/store/store.js';
import { formatMonth, type Month } from '../model/system/calendar.js';
import type { Flow } from './flow.js';
import { chooseGuide } from './simulate.js';

export interface SeriesInput {
  readonly models: Models;
  readonly lane: Lane;
  readonly firstMonth: Month;
  readonly settings: Pick<Settings, 'seed' | 'stop' | 'guide'>;
  readonly roll: RollSettings;
  readonly shares: number;
}

export async function rollSeries(flow: Flow, input: SeriesInput): Promise<void> {
  for (const month of await flow.steps.surveyLane({ lane: input.lane, months: input.roll.months })) {
    await flow.child('operateMonth', formatMonth(input.firstMonth + month.t), { ...input, ...month });
    await flow.renew();
  }
  if (input.roll.foresight) await flow.steps.solveForesight({ lane: input.lane, months: input.roll.months });
}

const MONTHS_BETWEEN_GUIDE_CHOICES = 12;

/** Returns the month's decision. */
export async function operateMonth(flow: Flow, input: SeriesInput & PendingMonth): Promise<Ref> {
  const { steps } = flow;
  const { models, lane, t, settings, roll, shares, recordedIterations } = input;
  const month = { models, lane, t };
  if (input.train) {
    const rules = lane.model === 'ree' ? roll.ree : { stop: settings.stop, monthlyStop: roll.monthlyStop };
    const goal = { rule: t === 0 ? rules.stop : rules.monthlyStop, recordedIterations };
    const training = await steps.sampleMonthTree(month);
    const outcome = await flow.child('trainPolicy', 'policy', { training, goal, shares });
    const bridge = lane.model === 'ree' ? await bridgeToPlants(flow, input, outcome) : undefined;
    const guide =
      t % MONTHS_BETWEEN_GUIDE_CHOICES === 0
        ? await chooseGuide(flow, { outcome, guide: settings.guide, key: [settings.seed, t], shares })
        : undefined;
    await steps.planMonth({ ...month, outcome, bridge, guide });
  }
  return steps.dispatchMonth(month);
}

async function bridgeToPlants(flow: Flow, { models, lane, t, roll, shares }: SeriesInput & PendingMonth, outcome: Ref) {
  const training = await flow.steps.sampleBridgeTree({ models, lane, t, outcome });
  return flow.child('trainPolicy', 'bridge', {
    training,
    goal: { rule: { iterations: roll.bridge.iterations } },
    shares,
  });
}
