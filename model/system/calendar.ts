/** Months, and values that change with them. */

/** A month of a given year, counted as `year * 12 + (0 for January … 11 for December)`. */
export type Month = number;

/** `monthOfYear` counts from 1, as people write it. */
export function monthOf(year: number, monthOfYear: number): Month {
  return year * 12 + monthOfYear - 1;
}

export function yearOf(month: Month): number {
  return Math.floor(month / 12);
}

/** 0 for January … 11 for December. */
export function seasonOf(month: Month): number {
  return month % 12;
}

/** As in "2018-01". */
export function formatMonth(month: Month): string {
  return `${String(yearOf(month)).padStart(4, '0')}-${String(seasonOf(month) + 1).padStart(2, '0')}`;
}

/** Reads "2018-01"; undefined for anything else. */
export function parseMonth(text: string): Month | undefined {
  const match = /^(\d{4})-(0[1-9]|1[0-2])$/.exec(text);
  return match ? monthOf(Number(match[1]), Number(match[2])) : undefined;
}

/**
 * Values by month, the first being the system's first month. Never empty. Past its end a list of twelve or more repeats
 * its last twelve values and a shorter one keeps its last, so `[x]` is a constant and twelve values are a yearly pattern.
 */
export type Monthly<T = number> = readonly T[];

/** For each month, one value per load block. */
export type MonthlyByBlock = Monthly<readonly number[]>;

/** The value `t` months after the system's first. */
export function at<T>(values: Monthly<T>, t: number): T {
  const { length } = values;
  if (t < length) return values[t];
  return length < 12 ? values[length - 1] : values[length - 12 + ((t - length) % 12)];
}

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
