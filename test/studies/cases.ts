import { readMonths } from '../../data/run/decisions.js';
import { readDefinition } from '../../data/run/definition.js';
import type { Lane } from '../../data/run/layout.js';
import { Store } from '../../data/store/store.js';
import type { Case } from '../../model/system/case.js';
import { losslessCase } from '../model/system/ree/lossless.js';

/** The least training that goes through every step of a roll. */
export const TINY = {
  stages: 3,
  postStudy: 0,
  openings: 3,
  proxies: 'all',
  paths: 2,
  iterations: 2,
  monthlyIterations: 1,
  guide: 0,
  reeOpenings: 3,
  reeIterations: 2,
  bridgeOpenings: 3,
  bridgeIterations: 1,
} as const;

export const STATED_SERIES = 1990;

/**
 * The lossless case with a stated inflow model, which no change to the history can reach: each month is dry or wet, on
 * top of 0.3 of the month before. The history is one path of that model.
 */
export function statedCase(): Case {
  const study = losslessCase();
  const [dry, wet] = [
    [20, 5, 3, 16, 4],
    [60, 15, 9, 40, 10],
  ];
  let last = wet;
  const flowsM3s = Array.from({ length: 24 }, (_, month) => {
    return (last = (month % 3 === 1 ? wet : dry).map((flow, plant) => flow + 0.3 * last[plant]));
  });
  return {
    ...study,
    inflows: {
      history: { firstMonth: 12 * (STATED_SERIES - 1), flowsM3s },
      past: [wet],
      stated: {
        openings: [[dry, wet].map((flows) => ({ probability: 0.5, flowsM3s: flows }))],
        lagCoefficients: [dry.map(() => [0.3])],
      },
    },
  };
}

export async function monthsOf(folder: string, lane: Lane) {
  const store = new Store(folder);
  return readMonths(store, await readDefinition(store), lane);
}
