/** Which recipe a run follows, and how its work is spread. */
import type { RunDefinition } from '../data/run/definition.js';
import type { SimulationRequest } from '../data/run/records.js';
import type { Settings } from '../data/settings/resolve.js';
import type { RecipeInput, RecipeName, Spread } from '../workflows/flow.js';

export type Job = { [Name in RecipeName]: { recipe: Name; input: RecipeInput<Name> } }[RecipeName];

export function jobOf(run: RunDefinition, simulation: SimulationRequest | undefined, spread: Spread): Job {
  const { seed, stop, guide, scenarios, roll, quality, variants } = run.settings;
  const input = { firstMonth: run.firstMonth, settings: { seed, stop, guide, scenarios }, ...spread };
  if (simulation) return { recipe: 'simulationStudy', input: { ...input, request: simulation } };
  if (roll) return { recipe: 'rollingHorizon', input: { ...input, roll } };
  if (quality) return { recipe: 'qualityStudy', input: { ...input, ...quality, variants: variants.length } };
  return run.command === 'train' ? { recipe: 'policyStudy', input } : { recipe: 'inflowStudy', input: undefined };
}

function independentTrainings({ roll, quality, variants }: Settings): number {
  return roll ? roll.series.length * roll.models.length : (quality?.trees ?? 1) * variants.length;
}

/** Whole trainings spread best, so only the workers left over share one. */
export function spreadOverWorkers(settings: Settings, workers: number): Spread {
  const sideBySide = Math.min(independentTrainings(settings), workers);
  return { sideBySide, shares: Math.ceil(workers / sideBySide) };
}

/**
 * A training keeps as many threads busy as it has paths. A second one fills the pauses between its steps, unless times
 * are being compared or limited.
 */
export function spreadOverThreads(settings: Settings, threads: number): Spread {
  const { paths, roll, stop } = settings;
  const needed = paths === 'all' ? 1 : Math.ceil(threads / paths);
  const spare = roll && stop.seconds === undefined ? 1 : 0;
  return { sideBySide: Math.min(independentTrainings(settings), needed + spare), shares: 1 };
}
