/**
 * The order of steps is written once, as recipes against `Flow`. Temporal runs each recipe as a workflow; a direct run
 * calls it as a function. Every recipe begins by asking the run folder what is done, so it can always start over.
 */
import type { Steps } from '../activities/activities.js';
import type { RECIPES } from './recipes.js';

export type RecipeName = keyof typeof RECIPES;
export type RecipeInput<Name extends RecipeName> = Parameters<(typeof RECIPES)[Name]>[1];
export type RecipeOutput<Name extends RecipeName> = Awaited<ReturnType<(typeof RECIPES)[Name]>>;

export interface Flow {
  readonly steps: Steps;
  /** Runs a recipe with a history of its own. `label` tells it from its siblings. */
  child<Name extends RecipeName>(name: Name, label: string, input: RecipeInput<Name>): Promise<RecipeOutput<Name>>;
  /** A point at which nothing is under way. If the history has grown long, the recipe starts over from here. */
  renew(): Promise<void>;
}

/** How work is spread. Neither number changes any result. */
export interface Spread {
  /** Series, models or trees that run side by side. */
  readonly sideBySide: number;
  /** Workers among which each of those divides its passes and simulations. */
  readonly shares: number;
}

/** Works through `items`, at most `width` at a time. */
export async function sideBySide<T>(items: readonly T[], width: number, work: (item: T) => Promise<unknown>) {
  const queue = items.values();
  const lanes = Array.from({ length: width }, async () => {
    for (const item of queue) await work(item);
  });
  await Promise.all(lanes);
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
