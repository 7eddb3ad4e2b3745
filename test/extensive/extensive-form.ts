/** A whole scenario tree as one LP, with nested CVaR in the form of Rockafellar and Uryasev. */
import { at } from '../../model/system/calendar.js';
import { Lp, scaled, type Terms } from './lp.js';
import { addMonth, costPieces, type Stock } from './month.js';

export interface Tree {
  readonly system;
  readonly inflowModel;
  readonly firstT: number;
  /** By stage. */
  readonly openings: readonly { probability; additive; multiplier; analog? }[];
  readonly riskInFirstMonth: boolean;
  /** Cuts on the state after the last month, each its intercept and then its slopes. */
  readonly terminalCuts?: readonly number[][];
}

const baseMw = (plant, t, block) => plant.committedMw?.[t]?.[block] ?? at(plant.minMw, t);

/** The present value at month `from` of the thermal plants' base, up to but not including month `to`. */
export function mustRun(system, from: number, to: number): number {
  if (from === to) return 0;
  const perHour = system.thermals.flatMap((plant) =>
    at(system.blockShares, from).map(
      (share, block) =>
        share *
        Math.max(...costPieces(plant, from).map(([value, slope]) => value + slope * baseMw(plant, from, block))),
    ),
  );
  return (
    system.hoursPerMonth * perHour.reduce((a, b) => a + b, 0) + system.monthlyDiscount * mustRun(system, from + 1, to)
  );
}

/** The stock and lags that month `t` begins with, from a state laid out as a cut's slopes are. */
function stockOf(lp: Lp, system, t: number, state: ArrayLike<number>) {
  const items: { x: number; base: number }[] = [];
  const next = (base) => {
    items.push({ x: lp.fixed(base + state[items.length]), base });
    return items.at(-1).x;
  };
  const stock = {
    volume: system.hydros.map((plant) => (plant.maxVolumeHm3 > plant.minVolumeHm3 ? next(plant.minVolumeHm3) : -1)),
    ordered: system.thermals.map((plant) =>
      (plant.committedMw ?? []).map((byBlock, ahead) => byBlock.map((_, b) => next(baseMw(plant, t + ahead, b)))),
    ),
    worst: system.storageFloors.map((floor) => (floor.chargedInSeason === undefined ? lp.fixed(0) : next(0))),
  };
  return { stock, lags: Array.from(state).slice(items.length) };
}

/** The inverse of `stockOf`: a state's entries, as terms. */
function stateOf(lp: Lp, system, t: number, { volume, ordered, worst }: Stock, lags: number[]): Terms[] {
  const above = (x, base) => [
    [1, x],
    [-1, lp.fixed(base)],
  ];
  return [
    ...system.hydros.flatMap((plant, i) =>
      plant.maxVolumeHm3 > plant.minVolumeHm3 ? [above(volume[i], plant.minVolumeHm3)] : [],
    ),
    ...system.thermals.flatMap((plant, i) =>
      ordered[i].flatMap((byBlock, ahead) => byBlock.map((x, b) => above(x, baseMw(plant, t + ahead, b)))),
    ),
    ...system.storageFloors.flatMap((floor, i) => (floor.chargedInSeason === undefined ? [] : [above(worst[i], 0)])),
    ...lags.map((lag) => above(lp.fixed(lag), 0)),
  ];
}

function inflowsOf({ system, inflowModel: model, firstT, openings }: Tree, t: number, opening: number, lags: number[]) {
  const count = model.basins.length;
  const season = model.seasons?.[(system.firstMonth + t) % 12];
  const { additive, multiplier, analog } = openings[t - firstT];
  const basins = model.basins.map((_, basin) => {
    const coefficients = season ? season.laws[basin].coefficients : (at(model.lagCoefficients, t)[basin] ?? []);
    const remembered = [{ basin, coefficients }, ...(season?.laws[basin].neighbours ?? [])]
      .flatMap((line) => line.coefficients.map((c, k) => (c === 0 ? 0 : c * lags[k * count + line.basin])))
      .reduce((sum, term) => sum + term, 0);
    return additive[opening * count + basin] + multiplier[opening * count + basin] * remembered;
  });
  const plantOf = (basin: number, plant: number) => {
    const year = season.analogs?.[basin][analog[opening * count + basin]];
    if (!year) return season.offsetM3s[plant] + season.share[plant] * basins[basin];
    const place = model.basinOf.slice(0, plant).filter((own) => own === basin).length;
    const [floor, whole] = [year.atFloorM3s, year.share].map((parts) => parts.reduce((sum, part) => sum + part));
    return year.atFloorM3s[place] + (year.share[place] / whole) * (basins[basin] - floor);
  };
  return {
    plants: season ? model.basinOf.map(plantOf) : basins,
    lags: [...basins, ...lags].slice(0, lags.length),
  };
}

/** The risk-adjusted cost of months `t` onwards, seen before month `t`'s inflow. */
function costFrom(lp: Lp, tree: Tree, t: number, stock: Stock, lags: number[]): Terms {
  const { system, firstT, openings, terminalCuts = [] } = tree;
  if (t === firstT + openings.length) {
    const [future, state] = [lp.variable(), stateOf(lp, system, t, stock, lags)];
    for (const cut of terminalCuts) {
      const [intercept, ...slopes] = cut.map((each) => each / system.hoursPerMonth);
      lp.atLeast([[1, future], ...slopes.flatMap((slope, i) => scaled(-slope, state[i]))], intercept);
    }
    return [[1, future]];
  }
  const averse = system.risk && (t > firstT || tree.riskInFirstMonth);
  const { alpha, lambda } = averse ? at(system.risk, t) : { alpha: 1, lambda: 0 };
  const threshold = lp.free();
  const outcomes = Array.from(openings[t - firstT].probability).flatMap((probability, opening) => {
    const inflows = inflowsOf(tree, t, opening, lags);
    const { cost, after } = addMonth(lp, system, t, stock, inflows.plants);
    const total = [...cost, ...scaled(system.monthlyDiscount, costFrom(lp, tree, t + 1, after, inflows.lags))];
    const excess = lp.variable();
    if (lambda > 0) lp.atLeast([[1, excess], [1, threshold], ...scaled(-1, total)], 0);
    return scaled(probability, [...scaled(1 - lambda, total), [lambda / alpha, excess]]);
  });
  return [[lambda, threshold], ...outcomes];
}

/** In month `t`'s R$, from a state laid out as a cut's slopes are. */
export function optimumFrom(tree: Tree, t: number, state: ArrayLike<number>): number {
  const lp = new Lp();
  const { stock, lags } = stockOf(lp, tree.system, t, state);
  return tree.system.hoursPerMonth * lp.minimum(costFrom(lp, tree, t, stock, lags));
}
