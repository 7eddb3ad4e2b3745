/**
 * A model judged by what matters to operation: long droughts, each plant's low flows, and the penalties that follow.
 *
 * A longer record holds worse droughts, so the model draws records as long as the history, with its gaps, and each is
 * measured as the history is. The history's sampling error comes from resampling it in blocks of years.
 */
import { randomStream, type Random } from '../random.js';
import { deviation, mean, quantile } from '../statistics/moments.js';
import { sum } from '../sum.js';
import { at, seasonOf } from '../system/calendar.js';
import { cascadeOf, indexByCode } from '../system/cascade.js';
import { operates, type System } from '../system/system.js';
import { basinPerRiverMouth, totalOf } from './basins.js';
import type { InflowModel, InflowStudy } from './model.js';
import { SEASONS, yearly, type Series } from './periodic.js';
import type { History } from './record.js';
import { settledScenario } from './scenarios.js';
import { unavoidablePenalties } from './unavoidable.js';

export interface OperationRow {
  /**
   * `driest` is the least mean over `months` in a row: of inflow energy in MW, or of a river's natural flow in m³/s.
   * `fifthPercentile` is of a plant's natural flow in one calendar month. `unavoidablePenalty` is in R$ over `months`.
   */
  readonly statistic: 'driest' | 'fifthPercentile' | 'unavoidablePenalty';
  readonly level: 'system' | 'submarket' | 'river' | 'plant';
  readonly name: string;
  readonly months: number | null;
  /** 1 for January. */
  readonly monthOfYear: number | null;
  /** Of the energy or flow in the history; null for a penalty. */
  readonly longTermMean: number | null;
  readonly historical: number;
  /** One standard error of `historical`. */
  readonly samplingError: number;
  /** The mean over the model's records. */
  readonly synthetic: number;
  /** The fraction of those records that are as dry as the history, or as dear. Ties count half. */
  readonly asSevere: number;
}

/** Of some rows, how many have the history outside the central 95% of the model's records. */
export interface Misses {
  readonly checked: number;
  readonly tooMild: number;
  readonly tooSevere: number;
}

export interface OperationSummary {
  readonly records: number;
  readonly years: number;
  readonly droughts: Misses & { readonly rows: readonly OperationRow[] };
  /** `rows` are the worst month of the plants that are furthest out. `error` is the mean miss, over the long-term mean. */
  readonly lowFlows: Misses & { readonly error: number; readonly rows: readonly OperationRow[] };
  /** `rows` are the total, then the plants that have at least a hundredth of it, the dearest first. */
  readonly penalties: Misses & { readonly rows: readonly OperationRow[] };
}

export const DROUGHT_MONTHS = [12, 36, 60];
const PENALTY_MONTHS = 60;
const LOW_FLOW = 0.05;
const OUTSIDE = 0.025;
const RESAMPLES = 100;
/** Longer than any drought that is measured, so that resampling keeps most of them whole. */
const BLOCK_YEARS = 10;
const WORST_PLANTS = 10;

/** Natural flows by plant, each in whole years from a January, with NaN in a gap. */
type Flows = readonly Series[];

function naturalFlows({ hydros }: System, incremental: Series[]): Flows {
  const { headwatersFirst, downstream } = cascadeOf(hydros);
  for (const plant of headwatersFirst.filter((each) => downstream[each] >= 0)) {
    const [own, below] = [incremental[plant], incremental[downstream[plant]]];
    for (let month = 0; month < own.length; month++) below[month] += own[month];
  }
  return incremental;
}

/** NaN when the series has no such stretch without a gap. */
function driest(series: Series, months: number): number {
  let [least, total, run] = [Infinity, 0, 0];
  for (let month = 0; month < series.length; month++) {
    if (Number.isNaN(series[month])) [total, run] = [0, 0];
    else total += series[month] - (++run > months ? series[month - months] : 0);
    if (run >= months) least = Math.min(least, total / months);
  }
  return least === Infinity ? NaN : least;
}

/** The system and its submarkets by inflow energy, and each of the case's basins by the plant where its river is largest. */
function droughtSubjects({ system, inflows }: InflowStudy, history: Flows) {
  const { hydros, submarkets } = system;
  const energyOf = (plants: readonly number[]) => (flows: Flows) => {
    const series = new Float64Array(flows[0].length);
    for (const plant of plants) {
      const mwPerM3s = operates(hydros[plant], 0) ? at(hydros[plant].productivity, 0) : 0;
      for (let month = 0; month < series.length; month++) series[month] += mwPerM3s * flows[plant][month];
    }
    return series;
  };
  const all = [...hydros.keys()];
  const withRivers = submarkets
    .map(({ code, name }) => ({ name, plants: all.filter((plant) => hydros[plant].submarket === code) }))
    .filter(({ plants }) => plants.length > 0);
  const indexOf = indexByCode(hydros);
  const rivers = (inflows.basins ?? basinPerRiverMouth(hydros))
    .filter(({ plants }) => plants.length > 0)
    .map(({ name, plants }) => {
      const largest = plants.map(indexOf).reduce((a, b) => (mean(history[b]) > mean(history[a]) ? b : a));
      const label = name === hydros[largest].name ? name : `${name} (${hydros[largest].name})`;
      return { level: 'river' as const, name: label, seriesOf: (flows: Flows) => flows[largest] };
    });
  return [
    { level: 'system' as const, name: system.name, seriesOf: energyOf(all) },
    ...withRivers.map(({ name, plants }) => ({ level: 'submarket' as const, name, seriesOf: energyOf(plants) })),
    ...rivers,
  ];
}

type Subject = Pick<OperationRow, 'statistic' | 'level' | 'name' | 'months' | 'monthOfYear' | 'longTermMean'>;

/** What is measured, and a function that measures it all on one record, in the same order. */
function yardstick(study: InflowStudy, history: Flows): { subjects: Subject[]; measure: (flows: Flows) => number[] } {
  const { system } = study;
  const droughts = droughtSubjects(study, history);
  const months = Math.min(PENALTY_MONTHS, system.studyMonths);
  const penaltiesFrom = unavoidablePenalties(system, months);

  /** The total, then by plant: means over every start in the study's calendar month. */
  function penalties(flows: Flows, whole: Series): number[] {
    const starts: number[] = [];
    for (let first = seasonOf(system.firstMonth); first + months <= whole.length; first += 12)
      if (!whole.subarray(first, first + months).includes(NaN)) starts.push(first);
    const byPlant = starts.length > 0 ? penaltiesFrom(flows, starts) : flows.map(() => NaN);
    return [sum(byPlant), ...byPlant];
  }
  const penalty = { statistic: 'unavoidablePenalty', months, monthOfYear: null, longTermMean: null } as const;
  return {
    subjects: [
      ...droughts.flatMap(({ level, name, seriesOf }) =>
        DROUGHT_MONTHS.map((length): Subject => {
          const longTermMean = mean(seriesOf(history));
          return { statistic: 'driest', level, name, months: length, monthOfYear: null, longTermMean };
        }),
      ),
      ...system.hydros.flatMap(({ name }, plant) =>
        SEASONS.map((season): Subject => {
          const longTermMean = mean(yearly(history[plant], season));
          return {
            statistic: 'fifthPercentile',
            level: 'plant',
            name,
            months: null,
            monthOfYear: season + 1,
            longTermMean,
          };
        }),
      ),
      { ...penalty, level: 'system', name: system.name },
      ...system.hydros.map(({ name }): Subject => ({ ...penalty, level: 'plant', name })),
    ],
    measure(flows) {
      const series = droughts.map(({ seriesOf }) => seriesOf(flows));
      return [
        ...series.flatMap((own) => DROUGHT_MONTHS.map((length) => driest(own, length))),
        ...flows.flatMap((own) => SEASONS.map((season) => quantile(yearly(own, season), LOW_FLOW))),
        ...penalties(flows, series[0]),
      ];
    },
  };
}

/** Blocks of years from anywhere in the history, which is read as a circle. */
function resampled(history: Flows, random: Random): Flows {
  const years = history[0].length / 12;
  const block = Math.min(BLOCK_YEARS, Math.ceil(years / 3));
  const starts = Array.from({ length: Math.ceil(years / block) }, () => Math.floor(random() * years));
  return history.map((own) => {
    const series = new Float64Array(own.length);
    for (let year = 0; year < years; year++) {
      const from = 12 * ((starts[Math.floor(year / block)] + (year % block)) % years);
      for (let season = 0; season < 12; season++) series[12 * year + season] = own[from + season];
    }
    return series;
  });
}

export function verdictOf({ asSevere }: OperationRow): 'tooMild' | 'tooSevere' | undefined {
  return asSevere < OUTSIDE ? 'tooMild' : asSevere > 1 - OUTSIDE ? 'tooSevere' : undefined;
}

function missesOf(rows: readonly OperationRow[]): Misses {
  const count = (verdict: ReturnType<typeof verdictOf>) => rows.filter((row) => verdictOf(row) === verdict).length;
  return { checked: rows.length, tooMild: count('tooMild'), tooSevere: count('tooSevere') };
}

function summaryOf(rows: readonly OperationRow[]): Omit<OperationSummary, 'records' | 'years'> {
  const [droughts, lowFlows, penalties] = (['driest', 'fifthPercentile', 'unavoidablePenalty'] as const).map(
    (statistic) => rows.filter((row) => row.statistic === statistic),
  );
  const miss = (row: OperationRow) => Math.abs(row.synthetic - row.historical) / Math.max(1, row.longTermMean ?? 0);
  const outside = lowFlows.filter(verdictOf).sort((a, b) => miss(b) - miss(a));
  const worst = outside.filter((row, i) => outside.findIndex(({ name }) => name === row.name) === i);
  const cost = (row: OperationRow) => Math.max(row.historical, row.synthetic);
  const dear = penalties.filter((row) => cost(row) >= cost(penalties[0]) / 100).sort((a, b) => cost(b) - cost(a));
  return {
    droughts: { ...missesOf(droughts), rows: droughts },
    lowFlows: { ...missesOf(lowFlows), error: mean(lowFlows.map(miss)), rows: worst.slice(0, WORST_PLANTS) },
    penalties: { ...missesOf(dear.filter(({ level }) => level === 'plant')), rows: dear },
  };
}

/** Leaves out what the history is too short to measure, and penalties that neither it nor the model ever has. */
export function judgeOperation(
  study: InflowStudy,
  model: InflowModel,
  history: History,
  { records, seed, progress }: { readonly records: number; readonly seed: number; readonly progress?: () => void },
): { rows: OperationRow[]; summary: OperationSummary } {
  const { system } = study;
  const incremental = system.hydros.map((_, plant) => totalOf(history, [plant]));
  const observed = naturalFlows(system, structuredClone(incremental));
  const { subjects, measure } = yardstick(study, observed);
  const ofModel = Array.from({ length: records }, (_, record) => {
    progress?.();
    const drawn = settledScenario(model, system.firstMonth, observed[0].length, [seed, 'record', record]);
    const withGaps = incremental.map((own, plant) =>
      own.map((flow, month) => (Number.isNaN(flow) ? NaN : drawn[month].plantM3s[plant])),
    );
    return measure(naturalFlows(system, withGaps));
  });
  const random = randomStream([seed, 'resampling']);
  const ofResamples = Array.from({ length: RESAMPLES }, () => measure(resampled(observed, random)));

  const rows = measure(observed).flatMap((historical, i): OperationRow[] => {
    const values = ofModel.map((measures) => measures[i]);
    const isPenalty = subjects[i].statistic === 'unavoidablePenalty';
    if (Number.isNaN(historical) || (isPenalty && historical + sum(values) === 0)) return [];
    const tie = 1e-6 * (1 + Math.abs(historical));
    const severer = values.map((value) =>
      Math.abs(value - historical) <= tie ? 0.5 : Number(isPenalty ? value > historical : value < historical),
    );
    const samplingError = deviation(ofResamples.map((measures) => measures[i]));
    return [{ ...subjects[i], historical, samplingError, synthetic: mean(values), asSevere: mean(severer) }];
  });
  const years = Math.round(history.flowsM3s.filter((flows) => flows.some((flow) => flow !== null)).length / 12);
  return { rows, summary: { records, years, ...summaryOf(rows) } };
}
