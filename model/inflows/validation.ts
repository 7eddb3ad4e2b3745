/** Synthetic series beside the history. */
import { InputError } from '../input-error.js';
import { correlation, countOf, mean, skewness } from '../statistics/moments.js';
import { partialAutocorrelation } from './autoregression.js';
import type { InflowModel, InflowStudy } from './model.js';
import { judgeOperation, type OperationRow, type OperationSummary } from './operation.js';
import { MAX_ORDER, type Years } from './options.js';
import { periodicMoments, SEASONS, yearly, type Series } from './periodic.js';
import { historyToFit, type History } from './record.js';
import { droughtsOf, historicalSample, STRETCH_MONTHS, syntheticSample, type InflowSample } from './samples.js';

/** Lengths are in months and depths in the subject's unit times months; samples.ts defines them. */
export type InflowStatistic =
  | 'mean'
  | 'deviation'
  | 'skewness'
  | 'autocorrelation'
  | 'partialAutocorrelation'
  | 'spatialCorrelation'
  | keyof NonNullable<ReturnType<typeof droughtsOf>>
  | 'negativeShare'
  | 'negativeNaturalShare';

export interface ComparisonRow {
  /** A basin's inflow is in m³/s; the system's inflow energy is in MW, at the first month's productivities. */
  readonly level: 'basin' | 'system';
  /** The basin's or the system's. */
  readonly name: string;
  readonly statistic: InflowStatistic;
  /** 1 for January; null for droughts and negative shares. */
  readonly monthOfYear: number | null;
  /** For autocorrelations, in months. */
  readonly lag: number | null;
  /** The second basin of a spatial correlation. Each pair appears once. */
  readonly other: string | null;
  readonly historical: number;
  readonly synthetic: number;
}

/** Each is the largest over the calendar months, without its sign. */
export interface WorstErrors {
  readonly name: string;
  /** Fractions of the history's value. */
  readonly meanError: number;
  readonly deviationError: number;
  /** A difference of correlations. */
  readonly lag1Error: number;
  /**
   * Synthetic over historical; null when the history has no five unbroken years, or no drought. These pass a model that
   * has no long droughts, so they are kept for programs that read them and are not shown.
   */
  readonly droughtLengthRatio: number | null;
  readonly droughtDepthRatio: number | null;
  /** Of synthetic plant-months. */
  readonly negativeNaturalShare: number;
}

export interface InflowComparison {
  readonly series: number;
  readonly rows: readonly ComparisonRow[];
  /** Absent, with the summary's `operation`, in runs of version 0.2 and where there is no hydro plant. */
  readonly operation?: readonly OperationRow[];
  readonly summary: {
    readonly system: WorstErrors;
    readonly basins: readonly WorstErrors[];
    /** The mean absolute difference, over pairs of basins and calendar months. */
    readonly spatialCorrelationError: number;
    readonly operation?: OperationSummary;
  };
}

type Measure = Pick<ComparisonRow, 'statistic' | 'monthOfYear' | 'lag' | 'other'> & { readonly value: number };

const LAGS = Array.from({ length: MAX_ORDER }, (_, k) => k + 1);

function measure(statistic: InflowStatistic, value: number, season?: number, lag?: number, other?: string): Measure {
  return {
    statistic,
    monthOfYear: season === undefined ? null : season + 1,
    lag: lag ?? null,
    other: other ?? null,
    value,
  };
}

/** Droughts come last, as a short history has none. They are measured against `normal`, the history's means. */
function ownMeasures(series: Series, normal: readonly number[]): Measure[] {
  const moments = periodicMoments(series);
  const negatives = series.reduce((count, value) => count + Number(value < 0), 0);
  return [
    ...SEASONS.flatMap((season) => [
      measure('mean', moments.mean[season], season),
      measure('deviation', moments.deviation[season], season),
      measure('skewness', skewness(yearly(series, season)), season),
      ...LAGS.map((lag) => measure('autocorrelation', moments.autocorrelation[season][lag], season, lag)),
      ...LAGS.map((lag) =>
        measure('partialAutocorrelation', partialAutocorrelation(moments, season, lag), season, lag),
      ),
    ]),
    measure('negativeShare', negatives / Math.max(1, countOf(series))),
    ...Object.entries(droughtsOf(series, normal) ?? {}).map(([name, value]) => measure(name as InflowStatistic, value)),
  ];
}

/** By subject: the basins, then the system. */
function measures(
  sample: InflowSample,
  basinNames: readonly string[],
  normals: readonly number[][],
  progress?: () => void,
): Measure[][] {
  const bySeason = basinNames.map((_, basin) => SEASONS.map((season) => yearly(sample.series[basin], season)));
  return sample.series.map((series, subject) => {
    progress?.();
    return [
      ...bySeason.slice(subject + 1).flatMap((others, i) =>
        others.map((values, season) => {
          const value = correlation(bySeason[subject][season], values);
          return measure('spatialCorrelation', value, season, undefined, basinNames[subject + 1 + i]);
        }),
      ),
      measure('negativeNaturalShare', sample.negativeNaturalShare[subject]),
      ...ownMeasures(series, normals[subject]),
    ];
  });
}

const difference = (row: ComparisonRow) => Math.abs(row.synthetic - row.historical);

function worstErrors(rows: readonly ComparisonRow[]): WorstErrors {
  const of = (statistic: InflowStatistic) => rows.filter((row) => row.statistic === statistic);
  const nonZero = (statistic: InflowStatistic) => of(statistic).filter((row) => row.historical !== 0);
  const relative = (statistic: InflowStatistic) =>
    Math.max(0, ...nonZero(statistic).map((row) => difference(row) / Math.abs(row.historical)));
  const ratio = (statistic: InflowStatistic) =>
    nonZero(statistic)
      .map((row) => row.synthetic / row.historical)
      .at(0) ?? null;
  return {
    name: rows[0].name,
    meanError: relative('mean'),
    deviationError: relative('deviation'),
    lag1Error: Math.max(
      ...of('autocorrelation')
        .filter(({ lag }) => lag === 1)
        .map(difference),
    ),
    droughtLengthRatio: ratio('droughtLength'),
    droughtDepthRatio: ratio('droughtDepth'),
    negativeNaturalShare: of('negativeNaturalShare')[0].synthetic,
  };
}

export interface ComparisonRequest {
  readonly series: number;
  readonly seed: number;
  /** The years to compare with. Absent: all. */
  readonly years?: Years;
  /** Called often, to show that the work goes on. */
  readonly progress?: () => void;
}

/** Fewer records could not show that one in forty is as dry as the history, and more would add little. */
const [FEWEST_RECORDS, MOST_RECORDS] = [40, 1000];

export function historyToCompare({ history }: InflowStudy['inflows']): History {
  if (history) return history;
  throw new InputError('The case has no inflow history to compare its model with. Give it one.');
}

/**
 * Draws `series` series of five years each and measures them as it does the history. About as many years again are drawn
 * in records as long as the history, to judge what matters to operation.
 */
export function compareWithHistory(
  study: InflowStudy,
  model: InflowModel,
  request: ComparisonRequest,
): InflowComparison {
  const [{ system, inflows }, { series, years, progress }] = [study, request];
  const whole = historyToCompare(inflows);
  if (!Number.isInteger(series) || series < 1)
    throw new InputError(`A comparison cannot draw ${series} series. Use a whole number from 1 up.`);
  const names = model.basins.map(({ name }) => name);
  const chosen = historyToFit(whole, { history: years });
  const history = historicalSample(system, model, chosen);
  const normals = history.series.map((own) => SEASONS.map((season) => mean(yearly(own, season))));
  const synthetic = measures(syntheticSample(system, model, request), names, normals, progress);
  const bySubject = measures(history, names, normals).map((own, subject) =>
    own.map(({ value, ...what }, i): ComparisonRow => ({
      level: subject < names.length ? 'basin' : 'system',
      name: names.at(subject) ?? system.name,
      ...what,
      historical: value,
      synthetic: synthetic[subject][i].value,
    })),
  );
  const rows = bySubject.flat();
  const errors = bySubject.map(worstErrors);
  const spatialCorrelationError = mean(rows.filter((row) => row.statistic === 'spatialCorrelation').map(difference));
  const summary = { system: errors[names.length], basins: errors.slice(0, -1), spatialCorrelationError };
  if (system.hydros.length === 0) return { series, rows, summary };
  const asMany = Math.round((series * STRETCH_MONTHS) / chosen.flowsM3s.length);
  const records = Math.max(FEWEST_RECORDS, Math.min(MOST_RECORDS, asMany));
  const judged = judgeOperation(study, model, chosen, { ...request, records });
  return { series, rows, operation: judged.rows, summary: { ...summary, operation: judged.summary } };
}
