import { fileURLToPath } from 'node:url';
import { flagOf } from '../../data/settings/continuation.js';

export const CASE = fileURLToPath(new URL('../../examples/cases/two-valleys', import.meta.url));

export const TRAIN = { stages: 3, postStudy: 0, openings: 4, proxies: 2, paths: 2, iterations: 3, guide: 40 };
export const ROLL = { ...TRAIN, iterations: 2, monthlyIterations: 1, months: 3, series: [2004] };

export const asFlags = (settings: object) =>
  Object.entries(settings).flatMap(([key, value]) => [flagOf(key), String(value)]);
