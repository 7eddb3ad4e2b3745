/**
 * Curves as a planner reads them: the value of water against how full a stock is. A stock has a curve for each length
 * of outlook. Once the lags are given, so are the outlooks, and those curves add up to one profile.
 */
import { carriedLayout } from '../../state.js';
import { sum } from '../../sum.js';
import type { System } from '../../system/system.js';
import type { WaterValueCause } from '../kind.js';
import { isEnergy, outlookAt, stockAt, usableEnergy, type Curve, type Curves, type Stock } from './curves.js';

/** Those of the submarkets whose items these are. */
function submarketNames(system: System, items: readonly number[]): string[] {
  const layout = carriedLayout(system);
  const codes = items.map((item) => {
    const { kind, code } = layout.items[item];
    return (kind === 'volume' ? system.hydros : system.thermals).find((plant) => plant.code === code)?.submarket;
  });
  return system.submarkets.filter(({ code }) => codes.includes(code)).map(({ name }) => name);
}

export function causeOf(system: System, { kind, subject, items }: Stock): WaterValueCause {
  if (kind === 'system') return { kind, name: 'system energy' };
  if (kind === 'region') {
    const region = submarketNames(system, items).join(' + ');
    return { kind, subject: region, name: `${region} energy` };
  }
  const { submarkets, hydros, storageFloors } = system;
  const { name } = { submarket: submarkets, river: hydros, floor: storageFloors }[kind][subject];
  const names = { submarket: `${name} energy`, river: `river down to ${name}`, floor: `floor ${name}` };
  return { kind, subject: name, name: names[kind] };
}

export interface Profile extends WaterValueCause {
  /** The value that holds up to each fraction of the full stock: R$/hm³ for a river, and otherwise R$/MWh. */
  readonly steps: readonly { readonly upTo: number; readonly value: number }[];
  /** What the full stock is worth beyond the empty one, in R$. */
  readonly worth: number;
  /** The fraction that the month ended at. */
  readonly ended?: number;
}

/** Those that are worth anything, the greatest first, in the R$ of the month that ends with `lags` and `carried`. */
export function profilesOf(system: System, fitted: Curves, lags: Float64Array, carried?: Float64Array): Profile[] {
  const { capacity, usable } = fitted;
  const byStock = new Map<string, Curve[]>();
  for (const curve of fitted.curves) {
    const key = `${curve.kind} ${curve.subject}`;
    byStock.set(key, [...(byStock.get(key) ?? []), curve]);
  }
  const profiles = [...byStock.values()].map((curves): Profile => {
    const [stock] = curves;
    const stored = (amounts: Float64Array) => {
      const usableMwMonth = usableEnergy(usable, capacity, amounts);
      return stockAt(stock, { carried: amounts, lags }, usableMwMonth) - outlookAt(stock, lags);
    };
    const full = stored(Float64Array.from(capacity));
    const knots = curves.map((curve) => curve.knots.map((knot) => knot - outlookAt(curve, lags)));
    const ends = [...new Set([...knots.flat().filter((knot) => knot > 0 && knot < full), full])].sort((a, b) => a - b);
    const slopeUpTo = (end: number) =>
      sum(curves.map(({ slopes }, i) => slopes[knots[i].findIndex((knot) => end <= knot)] ?? 0));
    const slopes = ends.map((end) => system.monthlyDiscount * slopeUpTo(end));
    const hours = isEnergy(stock) || stock.kind === 'floor' ? system.hoursPerMonth : 1;
    return {
      ...causeOf(system, stock),
      steps: ends.map((end, i) => ({ upTo: end / full, value: slopes[i] / hours })),
      worth: sum(ends.map((end, i) => slopes[i] * (end - (i > 0 ? ends[i - 1] : 0)))),
      ended: carried && stored(carried) / full,
    };
  });
  return profiles.filter(({ worth }) => worth > 0).sort((a, b) => b.worth - a.worth);
}
