/** The model that a case states outright. */
import { InputError } from '../input-error.js';
import { sum } from '../sum.js';
import { at, formatMonth, seasonOf } from '../system/calendar.js';
import type { System } from '../system/system.js';
import { stationarityNote, yearlyPersistence } from './autoregression.js';
import { basinPerPlant } from './basins.js';
import type { StatedModel } from './model.js';
import { SEASONS } from './periodic.js';
import type { StatedInflows } from './record.js';

/** Enough for any stationary model to forget where it started. */
const SETTLING_YEARS = 400;

function check({ hydros, firstMonth }: System, { openings }: StatedInflows): void {
  openings.forEach((month, t) => {
    const where = `The stated inflows of ${formatMonth(firstMonth + t)}`;
    const total = sum(month.map(({ probability }) => probability));
    if (!(Math.abs(total - 1) <= 1e-6) || month.some(({ probability }) => probability < 0))
      throw new InputError(
        `${where} have probabilities that add up to ${total}. Make them add up to 1, none negative.`,
      );
    if (month.some(({ flowsM3s }) => flowsM3s.length !== hydros.length))
      throw new InputError(
        `${where} do not match the ${hydros.length} plants. Give one flow for each in every opening.`,
      );
  });
}

/** The twelve mean inflows that a year of these mean openings and coefficients, repeated, settles into. */
function settledMeans(openingMeans: readonly number[], coefficients: readonly (readonly number[])[]): number[] {
  const flows: number[] = [];
  for (let t = 0; t < 12 * SETTLING_YEARS; t++)
    flows.push(
      coefficients[t % 12].reduce((flow, c, k) => (k < t ? flow + c * flows[t - k - 1] : flow), openingMeans[t % 12]),
    );
  return flows.slice(-12);
}

export function statedModel(system: System, stated: StatedInflows): StatedModel {
  check(system, stated);
  const { hydros, firstMonth } = system;
  const lagCoefficients = stated.lagCoefficients ?? [[]];
  const notes: string[] = [];
  const firstYearMeans = hydros.map(({ name }, plant) => {
    const means = SEASONS.map((t) =>
      sum(at(stated.openings, t).map(({ probability, flowsM3s }) => probability * flowsM3s[plant])),
    );
    const coefficients = SEASONS.map((t) => at(lagCoefficients, t).at(plant) ?? []);
    const warning = stationarityNote(name, yearlyPersistence(coefficients));
    if (warning === undefined) return settledMeans(means, coefficients);
    notes.push(warning);
    return means;
  });
  return {
    kind: 'stated',
    basins: basinPerPlant(hydros),
    basinOf: [...hydros.keys()],
    order: lagCoefficients.flat().reduce((most, own) => Math.max(most, own.findLastIndex((c) => c !== 0) + 1), 0),
    meanM3s: SEASONS.map((season) =>
      firstYearMeans.map((means) => means[seasonOf(season + 12 - seasonOf(firstMonth))]),
    ),
    notes,
    firstMonth,
    openings: stated.openings,
    lagCoefficients,
  };
}
