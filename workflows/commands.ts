/** One recipe for each command. */
import type { Models } from '../activities/models.js';
import type { SimulationRequest, SimulationSummary } from '../data/run/records.js';
import type { RollSettings, Settings } from '../data/settings/resolve.js';
import type { Ref } from '../data/store/store.js';
import type { Month } from '../model/system/calendar.js';
import { sideBySide, upTo, type Flow, type Spread } from './flow.js';
import { chooseGuide } from './simulate.js';

export interface CommandInput extends Spread {
  readonly firstMonth: Month;
  readonly settings: Pick<Settings, 'seed' | 'stop' | 'guide' | 'scenarios'>;
}

async function prepare({ steps }: Flow): Promise<Models> {
  return steps.fitInflows(await steps.loadDeck());
}

export async function inflowStudy(flow: Flow): Promise<Ref> {
  return flow.steps.compareInflows(await prepare(flow));
}

async function trainedPolicy(flow: Flow, { settings, shares }: CommandInput) {
  const models = await prepare(flow);
  const training = await flow.steps.sampleTree({ models });
  const outcome = await flow.child('trainPolicy', 'policy', { training, goal: { rule: settings.stop }, shares });
  const guide = await chooseGuide(flow, { outcome, guide: settings.guide, key: [settings.seed], shares });
  return { models, outcome, guide, result: await flow.steps.recordTraining({ outcome, guide }) };
}

export async function policyStudy(flow: Flow, input: CommandInput): Promise<Ref> {
  return (await trainedPolicy(flow, input)).result;
}

export async function simulationStudy(
  flow: Flow,
  { request, ...input }: CommandInput & { request: SimulationRequest },
): Promise<SimulationSummary> {
  const { models, outcome, guide } = await trainedPolicy(flow, input);
  const simulation = await flow.steps.chooseScenarios({ models, outcome, request, guideWeight: guide.weight });
  return flow.child('simulatePolicy', 'simulation', { ...simulation, shares: input.shares });
}

export async function rollingHorizon(flow: Flow, input: CommandInput & { roll: RollSettings }): Promise<Ref> {
  const { firstMonth, settings, roll, shares } = input;
  const models = await prepare(flow);
  const lanes = roll.series.flatMap((series) => roll.models.map((model) => ({ series, model })));
  await sideBySide(lanes, input.sideBySide, (lane) =>
    flow.child('rollSeries', `${lane.series}-${lane.model}`, { models, lane, firstMonth, settings, roll, shares }),
  );
  return flow.steps.recordRoll(models);
}

export async function qualityStudy(
  flow: Flow,
  input: CommandInput & NonNullable<Settings['quality']> & { variants: number },
): Promise<Ref> {
  const { settings, trees, checkpoints, shares } = input;
  const models = await prepare(flow);
  const studies = upTo(input.variants).flatMap((variant) => upTo(trees).map((tree) => ({ variant, tree })));
  await sideBySide(studies, input.sideBySide, (study) => {
    const label = `variant-${study.variant + 1}-tree-${study.tree + 1}`;
    return flow.child('studyTree', label, { models, study, settings, checkpoints, shares });
  });
  return flow.steps.recordQuality({ trees, checkpoints });
}
