/** The history and synthetic series in one form, so that the same code measures both. */
import { dot } from '../statistics/least-squares.js';
import { seasonOf } from '../system/calendar.js';
import { accumulatedProductivity, cascadeOf, sumUpstream } from '../system/cascade.js';
import type { System } from '../system/system.js';
import { STRETCH_MONTHS } from './droughts.js';
import { observedInflow } from './dynamics.js';
import { lagsFrom, type InflowModel } from './model.js';
import type { Series } from './periodic.js';
import type { History } from './record.js';
import { syntheticScenario } from './scenarios.js';

/** Each list has one entry for each basin's inflow in m³/s, then one for the system's inflow energy in MW. */
export interface InflowSample {
  readonly series: readonly Series[];
  /** The share of plant-months in which the natural flow is negative. */
  readonly negativeNaturalShare: readonly number[];
}

/** Drawn and dropped, so that a series has forgotten its start. */
const WARM_UP_MONTHS = 60;
/** Shares that cancel leave this much. */
const ROUNDING_M3S = 1e-6;

/** `record` takes a month's position from the first January and its plants' inflows, NaN in a gap. */
function recorder(system: System, model: InflowModel, months: number) {
  const basins = model.basins.length;
  const grouping = { basins, basinOf: Int32Array.from(model.basinOf) };
  const cascade = cascadeOf(system.hydros);
  const mwPerM3s = accumulatedProductivity(system, 0);
  const series = Array.from({ length: basins + 1 }, () => new Float64Array(12 * Math.ceil(months / 12)).fill(NaN));
  const [known, negative] = [series.map(() => 0), series.map(() => 0)];
  return {
    record(month: number, plantM3s: ArrayLike<number>): void {
      observedInflow(grouping, plantM3s).basinM3s.forEach((flow, basin) => (series[basin][month] = flow));
      series[basins][month] = dot(mwPerM3s, plantM3s);
      sumUpstream(cascade, plantM3s).forEach((natural, plant) => {
        if (!Number.isNaN(natural)) known[model.basinOf[plant]]++;
        if (natural < -ROUNDING_M3S) negative[model.basinOf[plant]]++;
      });
    },
    sample(): InflowSample {
      const count = (counts: number[], subject: number) =>
        subject < basins ? counts[subject] : counts.reduce((sum, value) => sum + value);
      return { series, negativeNaturalShare: series.map((_, i) => count(negative, i) / Math.max(1, count(known, i))) };
    },
  };
}

export function historicalSample(system: System, model: InflowModel, history: History): InflowSample {
  const start = seasonOf(history.firstMonth);
  const recording = recorder(system, model, start + history.flowsM3s.length);
  history.flowsM3s.forEach((flows, month) =>
    recording.record(
      start + month,
      flows.map((flow) => flow ?? NaN),
    ),
  );
  return recording.sample();
}

/** The series stand end to end with an empty year between them, so that no lag or drought spans two. */
export function syntheticSample(system: System, model: InflowModel, count: number, seed: number): InflowSample {
  const { firstMonth } = system;
  const dropped = WARM_UP_MONTHS + seasonOf(12 - seasonOf(firstMonth));
  const meanLags = lagsFrom(model, firstMonth, () => undefined);
  const recording = recorder(system, model, count * (STRETCH_MONTHS + 12));
  for (let i = 0; i < count; i++) {
    syntheticScenario(model, firstMonth, dropped + STRETCH_MONTHS, meanLags, [seed, 'comparison', i])
      .slice(dropped)
      .forEach(({ plantM3s }, month) => recording.record(i * (STRETCH_MONTHS + 12) + month, plantM3s));
  }
  return recording.sample();
}
