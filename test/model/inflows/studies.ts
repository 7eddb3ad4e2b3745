/** Small studies with invented histories, drawn without the code under test. */
import { exampleCase } from '../../../data/example/example.js';
import { fitInflowModel } from '../../../model/inflows/fit.js';
import type { FittedModel, InflowStudy } from '../../../model/inflows/model.js';
import { defaultOptions, type InflowOptions } from '../../../model/inflows/options.js';
import type { InflowRecord } from '../../../model/inflows/record.js';
import { randomStream } from '../../../model/random.js';
import { monthOf } from '../../../model/system/calendar.js';

export const example = exampleCase();
export const JANUARY = monthOf(2030, 1);

export function normals(seed: number) {
  const random = randomStream(['test', seed]);
  return () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
}

/** Plants P1, P2, … of productivity 1; `downstream` holds codes, 0 for a river mouth. */
export function studyOf(downstream: number[], inflows: Partial<InflowRecord>, firstMonth = JANUARY): InflowStudy {
  const hydros = downstream.map((below, i) => ({
    ...example.system.hydros[0],
    code: i + 1,
    name: `P${i + 1}`,
    downstream: below || undefined,
    productivity: [1],
  }));
  return { system: { ...example.system, firstMonth, hydros }, inflows: { past: [], ...inflows } };
}

export function historyOf(months: number, flows: (month: number) => (number | null)[], firstMonth = monthOf(1931, 1)) {
  return { firstMonth, flowsM3s: Array.from({ length: months }, (_, month) => flows(month)) };
}

export function fit(study: InflowStudy, options: Partial<InflowOptions> = {}) {
  const defaults = defaultOptions(options.model ?? 'regional', { source: 'native', asks: { maxOrder: 1 } });
  return fitInflowModel(study, { ...defaults, ...options }) as FittedModel;
}

/** A positive series with memory: each call gives the next month. */
export function river(seed: number, meanM3s = 100) {
  const normal = normals(seed);
  let anomaly = 0;
  return () => meanM3s * Math.exp((anomaly = 0.7 * anomaly + 0.25 * normal()));
}
