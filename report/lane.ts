import { laneResult, type DecidedMonth } from '../data/run/decisions.js';
import type { Lane } from '../data/run/layout.js';
import type { LaneResult } from '../data/run/results.js';
import type { Language } from './language.js';
import type { SystemMonth } from './operation.js';
import type { Subject } from './subject.js';

/** A lane that has decided a month or more. */
export interface RolledLane extends Lane {
  readonly months: readonly DecidedMonth[];
  readonly totals: readonly SystemMonth[];
  readonly result: LaneResult;
}

export const laneName = (language: Language, { series, model }: Lane): string => `${series} ${language.model(model)}`;

export type Pair = Readonly<Record<'plants' | 'ree', LaneResult>>;

/** The series that both models have operated, over the months that both have decided. */
export function pairsOf({ system }: Subject, lanes: readonly RolledLane[]): Pair[] {
  return lanes.flatMap((plants) => {
    const ree = lanes.find(({ series, model }) => series === plants.series && model === 'ree');
    if (plants.model !== 'plants' || !ree) return [];
    const common = Math.min(plants.months.length, ree.months.length);
    return {
      plants: laneResult(system, plants.months.slice(0, common)),
      ree: laneResult(system, ree.months.slice(0, common)),
    };
  });
}
