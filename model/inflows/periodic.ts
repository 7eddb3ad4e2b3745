/** Monthly series seen one calendar month at a time. */
import { correlation, deviation, mean } from '../statistics/moments.js';
import { seasonOf } from '../system/calendar.js';
import { MAX_ORDER } from './options.js';
import type { History } from './record.js';

/** Whole years of months, January first, with NaN where there is no value. */
export type Series = Float64Array;

export const SEASONS = [...Array(12).keys()];

const SEASON_NAMES = 'January February March April May June July August September October November December'.split(' ');

export function nameSeasons(seasons: readonly number[]): string {
  return seasons.length === 12 ? 'every month' : seasons.map((season) => SEASON_NAMES[season]).join(', ');
}

export function seasonBefore(season: number, lag: number): number {
  return (((season - lag) % 12) + 12) % 12;
}

/** One number from each month of the history, whose gaps `valueOf` sees as NaN. */
export function seriesOf(history: History, valueOf: (flowOf: (plant: number) => number) => number): Series {
  const start = seasonOf(history.firstMonth);
  const series = new Float64Array(12 * Math.ceil((start + history.flowsM3s.length) / 12)).fill(NaN);
  history.flowsM3s.forEach((flows, month) => (series[start + month] = valueOf((plant) => flows[plant] ?? NaN)));
  return series;
}

/** Year by year, the value `lag` months before a calendar month. */
export function yearly(series: Series, season: number, lag = 0): Float64Array {
  const values = new Float64Array(series.length / 12);
  for (let year = 0, month = season - lag; year < values.length; year++, month += 12)
    values[year] = month < 0 ? NaN : series[month];
  return values;
}

export interface PeriodicMoments {
  readonly mean: readonly number[];
  readonly deviation: readonly number[];
  /** `[season][lag]`, from lag 0 to `MAX_ORDER`. */
  readonly autocorrelation: readonly (readonly number[])[];
}

export function periodicMoments(series: Series): PeriodicMoments {
  const bySeason = SEASONS.map((season) => yearly(series, season));
  return {
    mean: bySeason.map(mean),
    deviation: bySeason.map(deviation),
    autocorrelation: bySeason.map((values, season) =>
      Array.from({ length: MAX_ORDER + 1 }, (_, lag) =>
        lag === 0 ? 1 : correlation(values, yearly(series, season, lag)),
      ),
    ),
  };
}

/** intercept + Σ_k coefficients[k] · the value k + 1 months before */
export interface Line {
  readonly intercept: number;
  /** With no zeros at the end. */
  readonly coefficients: readonly number[];
}

/** Year by year, what a line predicts for a calendar month; NaN where a lag is missing. */
function predicted(series: Series, season: number, { intercept, coefficients }: Line): Float64Array {
  const lags = coefficients.map((_, k) => yearly(series, season, k + 1));
  return yearly(series, season).map((_, year) =>
    lags.reduce((sum, lag, k) => sum + coefficients[k] * lag[year], intercept),
  );
}

/** Year by year, the value less the line's prediction. */
export function residualsOf(series: Series, season: number, line: Line): Float64Array {
  return predicted(series, season, line).map((prediction, year) => series[12 * year + season] - prediction);
}
