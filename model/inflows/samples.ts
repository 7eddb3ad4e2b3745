/** The history and synthetic series in one form, so that the same code measures both. */
import { dot } from '../statistics/least-squares.js';
import { mean } from '../statistics/moments.js';
import { sum } from '../sum.js';
import { seasonOf } from '../system/calendar.js';
import { accumulatedProductivity, cascadeOf, sumUpstream } from '../system/cascade.js';
import type { System } from '../system/system.js';
import { observedInflow } from './dynamics.js';
import type { InflowModel } from './model.js';
import type { Series } from './periodic.js';
import type { History } from './record.js';
import { settledScenario } from './scenarios.js';

/** Each list has one entry for each basin's inflow in m³/s, then one for the system's inflow energy in MW. */
export interface InflowSample {
  readonly series: readonly Series[];
  /** The fraction of plant-months in which the natural flow is negative. */
  readonly negativeNaturalShare: readonly number[];
}

/** The length of a synthetic series. Droughts are compared within stretches of it, since a longer record holds worse ones. */
export const STRETCH_MONTHS = 60;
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
      const count = (counts: number[], subject: number) => (subject < basins ? counts[subject] : sum(counts));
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
export function syntheticSample(
  system: System,
  model: InflowModel,
  { series, seed, progress }: { readonly series: number; readonly seed: number; readonly progress?: () => void },
): InflowSample {
  const recording = recorder(system, model, series * (STRETCH_MONTHS + 12));
  for (let i = 0; i < series; i++) {
    progress?.();
    settledScenario(model, system.firstMonth, STRETCH_MONTHS, [seed, 'comparison', i]).forEach(({ plantM3s }, month) =>
      recording.record(i * (STRETCH_MONTHS + 12) + month, plantM3s),
    );
  }
  return recording.sample();
}

function worstOf(stretch: Series, means: readonly number[]) {
  let [months, depth, longest, deepest] = [0, 0, 0, 0];
  stretch.forEach((value, month) => {
    const lack = means[month % 12] - value;
    const dry = lack > 1e-9 * (1 + Math.abs(value));
    months = dry ? months + 1 : 0;
    depth = dry ? depth + lack : 0;
    longest = Math.max(longest, months);
    deepest = Math.max(deepest, depth);
  });
  return { longest, deepest };
}

/**
 * A drought here is a run of months below their calendar means, and its depth is all that it lacks. One wet month ends it,
 * so it says little of the droughts that empty reservoirs, which operation.ts measures.
 *
 * The longest and the deepest drought of every unbroken stretch that starts in a January: their means, and the values
 * that one stretch in twenty reaches. Undefined when there is no such stretch.
 */
export function droughtsOf(series: Series, means: readonly number[]) {
  const worst = [];
  for (let start = 0; start + STRETCH_MONTHS <= series.length; start += 12) {
    const stretch = series.subarray(start, start + STRETCH_MONTHS);
    if (!stretch.includes(NaN)) worst.push(worstOf(stretch, means));
  }
  if (worst.length === 0) return undefined;
  const lengths = Float64Array.from(worst, ({ longest }) => longest).sort();
  const depths = Float64Array.from(worst, ({ deepest }) => deepest).sort();
  const severe = Math.ceil(0.95 * worst.length) - 1;
  return {
    droughtLength: mean(lengths),
    droughtDepth: mean(depths),
    severeDroughtLength: lengths[severe],
    severeDroughtDepth: depths[severe],
  };
}
