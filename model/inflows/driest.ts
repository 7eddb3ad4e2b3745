import { InputError } from '../input-error.js';
import { seasonOf } from '../system/calendar.js';
import { inflowEnergyMw } from '../system/energy.js';
import { usableYears } from './history.js';
import type { InflowStudy } from './model.js';

/** The historical series that brings the least energy in its first `months`, or in as many as the history has. */
export function driestYear(study: InflowStudy, months: number): number {
  const { history } = study.inflows;
  if (!history || months === 0) throw new InputError('The case has no inflow history to roll through. Give it one.');
  const years = usableYears(study, months);
  if (years.length === 0) return driestYear(study, months - 1);
  const energyMw = history.flowsM3s.map((flows) => inflowEnergyMw(study.system, 0, flows.map(Number)));
  const totals = years.map((year) => {
    const first = 12 * year + seasonOf(study.system.firstMonth) - history.firstMonth;
    return energyMw
      .slice(first, first + months)
      .flat()
      .reduce((total, mw) => total + mw, 0);
  });
  return years[totals.indexOf(Math.min(...totals))];
}
