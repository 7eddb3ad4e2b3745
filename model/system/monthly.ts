/** Combining and shifting monthly values so that they still go on rightly past their ends. */
import { at, type Monthly } from './calendar.js';

/** Month by month, the values of several series: enough months for each to go on as it would alone. */
export function zipMonthly<T>(series: readonly Monthly<T>[]): Monthly<T[]> {
  const lengths = series.map(({ length }) => length);
  const longest = Math.max(1, ...lengths);
  const length = longest < 12 ? longest : Math.max(...lengths.map((own) => (own < 12 ? own + 11 : own)));
  return Array.from({ length }, (_, t) => series.map((values) => at(values, t)));
}

/** The same values `months` later, and zero until then. */
export function delayed(values: Monthly, months: number): Monthly {
  const length = months + (values.length < 12 ? values.length + 11 : values.length);
  return Array.from({ length }, (_, t) => (t < months ? 0 : at(values, t - months)));
}
