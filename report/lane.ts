import type { DecidedMonth } from '../data/run/decisions.js';
import type { Lane } from '../data/run/layout.js';
import type { LaneResult } from '../data/run/results.js';
import type { Language } from './language.js';
import type { SystemMonth } from './operation.js';

/** A lane that has decided a month or more. */
export interface RolledLane extends Lane {
  readonly months: readonly DecidedMonth[];
  readonly totals: readonly SystemMonth[];
  readonly result: LaneResult;
}

export const laneName = (language: Language, { series, model }: Lane): string => `${series} ${language.model(model)}`;
