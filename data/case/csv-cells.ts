/** Months and numbers as spreadsheets save them. */
import { monthOf, type Month } from '../../model/system/calendar.js';

const MONTH_NAMES = [
  'jan feb mar apr may jun jul aug sep oct nov dec',
  'jan fev mar abr mai jun jul ago set out nov dez',
].map((names) => names.split(' '));

function monthOfYear(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  return Math.max(...MONTH_NAMES.map((names) => names.indexOf(text.slice(0, 3).toLowerCase()))) + 1;
}

/**
 * Reads 2030-01, 2030-01-15, 01/2030 and jan/2030, with any of / . - between the parts. A date that ends in its year
 * must be the first of a month, which settles whether the day or the month comes first.
 */
export function parseMonthCell(text: string): Month | undefined {
  const parts = text.replace(/[T ]\d\d?:\d\d.*$/, '').split(/[-/. ]/);
  const yearFirst = /^\d{4}$/.test(parts[0]);
  const year = yearFirst ? parts.shift() : parts.pop();
  if (!/^\d{4}$/.test(year ?? '') || parts.length < 1 || parts.length > 2) return undefined;
  const numbers = parts.map(monthOfYear);
  if (!yearFirst && parts.length === 2 && Math.min(...numbers) !== 1) return undefined;
  const month = yearFirst ? numbers[0] : Math.max(...numbers);
  return month >= 1 && month <= 12 ? monthOf(Number(year), month) : undefined;
}

export type DecimalMark = '.' | ',';

const NUMBER = {
  '.': /^[+-]?(?:(?:[1-9]\d{0,2}(?:[,\s]\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:(?:[1-9]\d{0,2}(?:[.\s]\d{3})+|\d+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

export function parseNumberCell(text: string, mark: DecimalMark): number | undefined {
  const signed = text.replace('−', '-');
  if (!NUMBER[mark].test(signed)) return undefined;
  return Number(mark === '.' ? signed.replace(/[,\s]/g, '') : signed.replace(/[.\s]/g, '').replace(',', '.'));
}

/** The decimal mark that a cell gives away: "0,5" does, "1,500" and "12" do not. */
export function decimalMarkOf(text: string): DecimalMark | undefined {
  const [point, comma] = [NUMBER['.'].test(text), NUMBER[','].test(text)];
  if (point === comma) return undefined;
  return point ? '.' : ',';
}

export function isBlank(text: string): boolean {
  return /^(|-|na|n\/a|#n\/[ad]|nan|null)$/i.test(text);
}
