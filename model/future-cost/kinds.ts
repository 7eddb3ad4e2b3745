/** Every kind of future cost, by the name that `--policy` takes. */
import { curves } from './curves/kind.js';
import { cuts } from './cuts/kind.js';
import type { FutureCostKind } from './kind.js';

export const FUTURE_COSTS = { cuts, curves } satisfies Record<string, FutureCostKind>;

export type PolicyName = keyof typeof FUTURE_COSTS;

/** A record that names no kind has cuts. */
export const kindOf = ({ policy = 'cuts' }: { readonly policy?: PolicyName }): FutureCostKind => FUTURE_COSTS[policy];

export const POLICY_NAMES = Object.keys(FUTURE_COSTS) as [PolicyName, ...PolicyName[]];
