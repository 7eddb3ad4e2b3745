/** Which plants are modelled together, and the history of each group. */
import { InputError } from '../input-error.js';
import { countOf, deviation, mean, minimum } from '../statistics/moments.js';
import { sum } from '../sum.js';
import { cascadeOf, sumUpstream } from '../system/cascade.js';
import type { HydroPlant } from '../system/system.js';
import { nameSeasons, SEASONS, seriesOf, yearly, type Series } from './periodic.js';
import type { Basin, History } from './record.js';

/** A skewness needs three values. */
export const LEAST_YEARS = 3;

export interface BasinHistory {
  readonly name: string;
  /** Positions in the system's list. */
  readonly plants: readonly number[];
  /** The sum of the plants' inflows. A gap at one plant is a gap in the sum, and in every one of `byPlant`. */
  readonly total: Series;
  readonly byPlant: readonly Series[];
  /** Of the calendar month that has the fewest. */
  readonly years: number;
}

export function basinPerPlant(hydros: readonly HydroPlant[]): Basin[] {
  return hydros.map(({ name, code }) => ({ name, plants: [code] }));
}

/** Each is named after the last plant on its river. */
export function basinPerRiverMouth(hydros: readonly HydroPlant[]): Basin[] {
  const { downstream } = cascadeOf(hydros);
  const mouthOf = (plant: number): number => (downstream[plant] < 0 ? plant : mouthOf(downstream[plant]));
  return [...hydros.keys()]
    .filter((plant) => downstream[plant] < 0)
    .map((mouth) => ({
      name: hydros[mouth].name,
      plants: hydros.filter((_, plant) => mouthOf(plant) === mouth).map(({ code }) => code),
    }));
}

/** Each plant's basin, by position. */
export function assignPlants(hydros: readonly HydroPlant[], basins: readonly Basin[]): number[] {
  for (const { name, plants } of basins) {
    const stranger = plants.find((code) => !hydros.some((plant) => plant.code === code));
    if (stranger !== undefined)
      throw new InputError(`Basin ${name} lists plant ${stranger}, which is not in the system. Remove it.`);
  }
  return hydros.map(({ code, name }) => {
    const homes = [...basins.keys()].filter((basin) => basins[basin].plants.includes(code));
    if (homes.length === 1) return homes[0];
    const where = homes.length === 0 ? 'no basin' : `basins ${homes.map((basin) => basins[basin].name).join(' and ')}`;
    throw new InputError(`Plant ${code} (${name}) is in ${where}. List each plant in exactly one basin.`);
  });
}

export function plantsIn(basinOf: readonly number[], basin: number): number[] {
  return [...basinOf.keys()].filter((plant) => basinOf[plant] === basin);
}

export function totalOf(history: History, plants: readonly number[]): Series {
  return seriesOf(history, (flowOf) => sum(plants.map(flowOf)));
}

/** The years on record of the calendar month that has the fewest. */
export function fewestYears(series: Series): number {
  return Math.min(...SEASONS.map((season) => countOf(yearly(series, season))));
}

export function basinHistory(history: History, name: string, plants: readonly number[]): BasinHistory {
  const total = totalOf(history, plants);
  const years = fewestYears(total);
  if (years < LEAST_YEARS) {
    const seasons = nameSeasons(SEASONS.filter((season) => countOf(yearly(total, season)) === years));
    throw new InputError(
      `The inflow history is too short: basin ${name} has ${years} complete year(s) for ${seasons}, and a fit needs ` +
        `${LEAST_YEARS}. Give a longer history, fill its gaps, or state the inflows instead.`,
    );
  }
  const byPlant = plants.map((plant) =>
    totalOf(history, [plant]).map((flow, month) => (Number.isNaN(total[month]) ? NaN : flow)),
  );
  return { name, plants, total, byPlant, years };
}

/** What lifts a series that touches zero to a least value of 1 m³/s (the thesis's equation 26). */
export function shiftM3s(series: Series): number {
  const least = minimum(series);
  return least > 0 ? 0 : 1 - least;
}

/** 0, unless losses are so much a part of the month that no positive flow could stand for it. */
export function lossFloorM3s(series: Series, season: number): number {
  const flows = yearly(series, season);
  const [least, spread] = [minimum(flows), deviation(flows)];
  return least >= 0 || mean(flows) > spread ? 0 : least - spread;
}

/** The calendar months in which a series often loses water. */
export function losingSeasons(series: Series): number[] {
  return SEASONS.filter((season) => lossFloorM3s(series, season) < 0);
}

/**
 * A basin that loses water takes it from those above. Drawn apart from them it would sometimes take more than they send,
 * so it joins the one that sends the most, until it loses no more or nothing lies above it.
 */
export function withLossesJoined(
  hydros: readonly HydroPlant[],
  history: History,
  given: readonly Basin[],
  note: (text: string) => void,
): readonly Basin[] {
  const cascade = cascadeOf(hydros);
  const basinOf = assignPlants(hydros, given);
  const naturalM3s = sumUpstream(
    cascade,
    hydros.map((_, plant) => mean(totalOf(history, [plant]))),
  );
  for (const plant of cascade.headwatersFirst) {
    for (;;) {
      const basin = basinOf[plant];
      const plants = plantsIn(basinOf, basin);
      const feeders = plants.flatMap((own) => cascade.upstream[own]).filter((above) => basinOf[above] !== basin);
      if (feeders.length === 0 || losingSeasons(totalOf(history, plants)).length === 0) break;
      const joined = basinOf[feeders.reduce((a, b) => (naturalM3s[b] > naturalM3s[a] ? b : a))];
      note(`${given[basin].name}: it often loses water that ${given[joined].name} sends it, so they are one series.`);
      for (const own of plants) basinOf[own] = joined;
    }
  }
  return given.flatMap(({ name, plants }, basin) => {
    const codes = plantsIn(basinOf, basin).map((plant) => hydros[plant].code);
    return codes.length > 0 ? [{ name, plants: [...new Set([...plants, ...codes])] }] : [];
  });
}
