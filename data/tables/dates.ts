/** Months as spreadsheets write them. What one cell leaves open, its column settles. */
import { folded } from '../../model/suggest.js';
import { monthOf, type Month } from '../../model/system/calendar.js';

const ENGLISH = 'january february march april may june july august september october november december'.split(' ');
const PORTUGUESE = 'janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro'.split(
  ' ',
);

const placeIn = (names: readonly string[], word: string) =>
  word.length < 3 ? 0 : names.findIndex((name) => name.startsWith(word)) + 1;

/** From 1, of a month's number, name or abbreviation. */
export function monthOfYear(text: string): number | undefined {
  const word = folded(text).replace(/\.$/, '');
  const month = /^\d\d?$/.test(word) ? Number(word) : placeIn(ENGLISH, word) || placeIn(PORTUGUESE, word);
  return month >= 1 && month <= 12 ? month : undefined;
}

export interface DateCell {
  /** As written: under 100 for a year of two digits. */
  readonly year: number;
  /** If the day comes first, and if the month does. They differ only in a date of numbers that ends in its year. */
  readonly months: readonly [dayFirst: number | undefined, monthFirst: number | undefined];
  readonly isPortuguese: boolean;
}

const isYear = (part: string) => /^(\d\d){1,2}$/.test(part);
const isDay = (part: string) => /^\d\d?$/.test(part) && Number(part) >= 1 && Number(part) <= 31;

/** Reads 2030-01, 2030-01-15, 203001, 01/2030, jan/30, janeiro de 2030, 15/01/2030 and the like. */
export function parseDate(text: string): DateCell | undefined {
  const plain = folded(text.replace(/[T ]\d\d?:\d\d.*$/, '')).replace(/^(\d{4})(\d\d)(\d\d)?$/, '$1 $2 $3');
  if (!/^[a-z\d/.,' -]+$/.test(plain)) return undefined;
  const parts = plain.match(/\d+|[a-z]+/g)?.filter((part) => part !== 'de') ?? [];
  if (parts.length < 2 || parts.length > 3) return undefined;
  const isPortuguese = parts.some((part) => placeIn(PORTUGUESE, part) > 0 && placeIn(ENGLISH, part) === 0);
  const isYearFirst = isYear(parts[0]) && Number(parts[0]) > (parts.length === 2 ? 12 : 31);
  const year = (isYearFirst ? parts.shift() : parts.pop()) ?? '';
  const [first, second] = [parts[0], parts.at(1)];
  const inPlace = (month: string, day?: string) => (day === undefined || isDay(day) ? monthOfYear(month) : undefined);
  const [dayFirst, monthFirst] = [isYearFirst || !second ? undefined : inPlace(second, first), inPlace(first, second)];
  const isOpen = !isYearFirst && parts.every(isDay) && second !== undefined;
  const month = dayFirst ?? monthFirst;
  if (!isYear(year) || month === undefined) return undefined;
  return { year: Number(year), months: isOpen ? [dayFirst, monthFirst] : [month, month], isPortuguese };
}

/**
 * Whether a column's dates have the day first (0) or the month (1). A number above 12 settles it. Else the order holds
 * that gives more distinct months, then the first of a month, and then the language. Undefined if none of these tells.
 */
export function orderOf(dates: readonly DateCell[], isPortuguese: boolean): 0 | 1 | undefined {
  if (dates.every(({ months }) => months[0] === months[1])) return 0;
  const scores = [
    (order: number) => -dates.filter(({ months }) => months[order] === undefined).length,
    (order: number) => new Set(dates.map(({ year, months }) => 12 * year + (months[order] ?? 0))).size,
    (order: number) => Number(dates.every(({ months }) => months[0] === months[1] || months[1 - order] === 1)),
    (order: number) => Number(isPortuguese && order === 0),
  ];
  const lead = scores.map((score) => score(0) - score(1)).find((difference) => difference !== 0);
  return lead === undefined ? undefined : lead > 0 ? 0 : 1;
}

const CENTURY = 1200;

/** A year of two digits lies nearest the row before, and the table begins in the last century that begins it by `latestStart`. */
export function withCenturies(dates: readonly { year: number; month: number }[], latestStart: Month): Month[] {
  const months: Month[] = [];
  for (const { year, month } of dates) {
    const written = monthOf(year, month);
    const before = months.at(-1) ?? written;
    months.push(year < 100 ? written + CENTURY * Math.round((before - written) / CENTURY) : written);
  }
  const whole = dates.findIndex(({ year }) => year >= 100);
  if (whole === 0) return months;
  if (whole > 0) return withCenturies([dates[whole], ...dates], latestStart).slice(1);
  const shift = CENTURY * Math.floor((latestStart - months.reduce((a, b) => Math.min(a, b))) / CENTURY);
  return months.map((month) => month + shift);
}
