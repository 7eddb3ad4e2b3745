/** A drought is a run of months below their calendar means. Its depth is all the water, or energy, that it lacks. */
import { mean } from '../statistics/moments.js';
import type { Series } from './periodic.js';

/** Droughts are compared within stretches of one length, since a longer record holds worse ones. */
export const STRETCH_MONTHS = 60;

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
