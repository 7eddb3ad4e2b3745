/** Stretches of the history, laid on the study's calendar. */
import { InputError } from '../input-error.js';
import { sum } from '../sum.js';
import { formatMonth, seasonOf, yearOf, type Month } from '../system/calendar.js';
import { inflowEnergyMw } from '../system/energy.js';
import { observedInflow, type Inflow } from './dynamics.js';
import { lagsFrom, type InflowModel, type InflowStudy } from './model.js';
import type { InflowOptions } from './options.js';
import type { History } from './record.js';

const startOf = ({ system }: InflowStudy, year: number): Month => 12 * year + seasonOf(system.firstMonth);

function flowsIn(history: History, month: Month): readonly (number | null)[] | undefined {
  return history.flowsM3s[month - history.firstMonth];
}

/** Why these months cannot be replayed, if they cannot. */
function obstacle({ system }: InflowStudy, history: History, start: Month, months: number): string | undefined {
  for (let month = start; month < start + months; month++) {
    const flows = flowsIn(history, month);
    if (!flows) {
      const last = history.firstMonth + history.flowsM3s.length - 1;
      return `the history runs from ${formatMonth(history.firstMonth)} to ${formatMonth(last)}`;
    }
    const plant = flows.indexOf(null);
    if (plant >= 0) return `the history has a gap at ${system.hydros[plant].name} in ${formatMonth(month)}`;
  }
  return undefined;
}

/** The years from whose first study month the history runs unbroken for `months`. */
export function usableYears(study: InflowStudy, months: number): number[] {
  const { history } = study.inflows;
  if (!history) return [];
  const years = Array.from(
    { length: Math.ceil(history.flowsM3s.length / 12) + 1 },
    (_, i) => yearOf(history.firstMonth) + i,
  );
  return years.filter((year) => obstacle(study, history, startOf(study, year), months) === undefined);
}

/** As in "1931 to 1980, 1984". */
function formatYears(years: readonly number[]): string {
  const firsts = years.filter((year) => !years.includes(year - 1));
  const lasts = years.filter((year) => !years.includes(year + 1));
  return firsts.map((first, i) => (first === lasts[i] ? `${first}` : `${first} to ${lasts[i]}`)).join(', ');
}

/** Each plant's observed inflows from the study's first calendar month in `year`, and the lags that came before. */
export function historicalSeries(
  study: InflowStudy,
  model: InflowModel,
  year: number,
  months: number,
): { lags: Float64Array; inflows: Inflow[] } {
  const { history } = study.inflows;
  if (!history) throw new InputError(`The case has no inflow history to take series ${year} from. Give it one.`);
  const start = startOf(study, year);
  const cause = obstacle(study, history, start, months);
  if (cause !== undefined) {
    const years = usableYears(study, months);
    const remedy = years.length > 0 ? `Usable years: ${formatYears(years)}.` : 'No year has that many: ask for fewer.';
    throw new InputError(`Series ${year} needs ${months} months from ${formatMonth(start)}, but ${cause}. ${remedy}`);
  }
  const grouping = { basins: model.basins.length, basinOf: Int32Array.from(model.basinOf) };
  const first = start - history.firstMonth;
  return {
    lags: lagsFrom(model, start, (k) => flowsIn(history, start - k - 1)),
    inflows: history.flowsM3s.slice(first, first + months).map((flows) => observedInflow(grouping, flows.map(Number))),
  };
}

/** The historical series that brings the least energy in its first `months`, or in as many as the history has. */
export function driestYear(study: InflowStudy, months: number): number {
  const { history } = study.inflows;
  if (!history || months === 0) throw new InputError('The case has no inflow history to roll through. Give it one.');
  const years = usableYears(study, months);
  if (years.length === 0) return driestYear(study, months - 1);
  const energyMw = history.flowsM3s.map((flows) => inflowEnergyMw(study.system, 0, flows.map(Number)));
  const totals = years.map((year) => {
    const first = 12 * year + seasonOf(study.system.firstMonth) - history.firstMonth;
    return sum(energyMw.slice(first, first + months).flat());
  });
  return years[totals.indexOf(Math.min(...totals))];
}

/** Options that keep out of a fit the months which the series of `year` meets, in a study that starts in `firstMonth`. */
export function withSeriesLeftOut(
  options: InflowOptions,
  firstMonth: Month,
  year: number,
  months: number,
): InflowOptions {
  return { ...options, leftOut: [{ firstMonth: 12 * year + seasonOf(firstMonth), months }] };
}
