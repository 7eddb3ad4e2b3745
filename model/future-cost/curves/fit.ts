/**
 * Fits curves to sampled water values. A decision needs only slopes, so slopes are what is fitted.
 *
 * The model's water value of an item is a sum of terms that are all positive, and each slope is a sum of positive steps,
 * which keeps every curve convex. The loss is Poisson's, Σ capacity · (fitted − sampled · log fitted). It leaves means
 * unbiased, without letting the few states in deficit drown the rest, and multiplicative updates minimise it.
 */
import { dot } from '../../stage/sparse.js';
import { sum } from '../../sum.js';
import {
  bandOf,
  BANDS,
  isEnergy,
  stockAt,
  tangentAt,
  usableEnergy,
  type Curve,
  type Curves,
  type Stock,
} from './curves.js';
import type { Sample } from './sample.js';
import type { Item } from './stocks.js';

const KNOTS = 12;
/** Knot k of n lies where this power of k/n of the samples are below it, so knots are close at the dry end. */
const KNOT_POWER = 1.8;
const ROUNDS = 100;
/** Usable energy moves the stocks of energy, so their knots are placed again this often. After the last time it is fixed. */
const ROUNDS_PER_PLACING = 25;
/** Raising an update to this power takes fewer rounds. The first and last few rounds are plain, which is sure to descend. */
const OVER_RELAXATION = 1.7;
/** A step of a curve is dropped when it is under this fraction of the mean water value of the curve's members. */
const LEAST_STEP = 0.004;

/** Steps in rows of `width`. The slope in a place is the sum of the steps from there to the row's end. */
class Steps {
  readonly slopes: Float64Array;
  /** By place, over the samples that fall there: the two halves of the loss's gradient. */
  readonly wanted: Float64Array;
  readonly given: Float64Array;

  constructor(
    readonly steps: Float64Array,
    private readonly width: number,
  ) {
    [this.slopes, this.wanted, this.given] = [0, 1, 2].map(() => new Float64Array(steps.length));
    this.update(0);
  }

  /** Moves the steps of the rows from `firstRow` on, works out the slopes, and clears the gradient. */
  update(power: number, firstRow = 0): void {
    const { steps, slopes, wanted, given, width } = this;
    for (let start = firstRow * width; start < steps.length; start += width) {
      for (let i = start, above = 0, below = 0; i < start + width; i++) {
        above += wanted[i];
        below += given[i];
        if (below > 0) steps[i] *= (above / below) ** power;
      }
      for (let i = start + width - 1, slope = 0; i >= start; i--) slopes[i] = slope += steps[i];
    }
    wanted.fill(0);
    given.fill(0);
  }
}

interface Model {
  readonly own: Steps;
  readonly usable: Steps;
  readonly curves: Steps;
}

/** The samples and stocks, flat for speed. Places are positions in the model's steps. */
interface Data {
  readonly count: number;
  readonly capacity: Float64Array;
  /** By sample and item. */
  readonly values: Float64Array;
  readonly bandPlace: Int32Array;
  /** By sample and stock. */
  readonly curvePlace: Int32Array;
  readonly energyStocks: number;
  readonly firstMember: Int32Array;
  readonly member: Int32Array;
  readonly weight: Float64Array;
}

/** Adds up the loss's gradient in the model's steps. Returns Σ capacity · |fitted − sampled|. */
function gather({ own, usable, curves }: Model, data: Data): number {
  const { capacity, values, bandPlace, curvePlace, energyStocks, firstMember, member, weight } = data;
  const [items, stocks] = [capacity.length, firstMember.length - 1];
  const [energyPrice, fitted, pull, rate] = [0, 1, 2, 3].map(() => new Float64Array(items));
  let error = 0;
  for (let sample = 0; sample < data.count; sample++) {
    energyPrice.fill(0);
    fitted.fill(1e-9);
    for (let stock = 0; stock < stocks; stock++) {
      const slope = curves.slopes[curvePlace[sample * stocks + stock]];
      const target = stock < energyStocks ? energyPrice : fitted;
      for (let m = firstMember[stock], end = firstMember[stock + 1]; m < end; m++)
        target[member[m]] += slope * weight[m];
    }
    for (let item = 0; item < items; item++) {
      const place = bandPlace[sample * items + item];
      const sampled = values[sample * items + item];
      rate[item] = usable.slopes[place];
      const whole = fitted[item] + own.slopes[place] + rate[item] * energyPrice[item];
      error += capacity[item] * Math.abs(whole - sampled);
      pull[item] = (capacity[item] * sampled) / whole;
      own.wanted[place] += pull[item];
      own.given[place] += capacity[item];
      usable.wanted[place] += pull[item] * energyPrice[item];
      usable.given[place] += capacity[item] * energyPrice[item];
    }
    for (let stock = 0; stock < stocks; stock++) {
      let wanted = 0;
      let given = 0;
      for (let m = firstMember[stock], end = firstMember[stock + 1]; m < end; m++) {
        const part = stock < energyStocks ? rate[member[m]] : weight[m];
        wanted += part * pull[member[m]];
        given += part * capacity[member[m]];
      }
      const place = curvePlace[sample * stocks + stock];
      curves.wanted[place] += wanted;
      curves.given[place] += given;
    }
  }
  return error;
}

function dataOf(items: readonly Item[], stocks: readonly Stock[], samples: readonly Sample[]): Data {
  const firstMember = new Int32Array(stocks.length + 1);
  stocks.forEach((stock, i) => (firstMember[i + 1] = firstMember[i] + stock.items.length));
  const [values, bandPlace] = [
    new Float64Array(samples.length * items.length),
    new Int32Array(samples.length * items.length),
  ];
  samples.forEach(({ slopes, carried }, sample) =>
    items.forEach(({ known, capacity }, item) => {
      values[sample * items.length + item] = Math.max(0, known - slopes[item]);
      bandPlace[sample * items.length + item] = item * BANDS + bandOf(carried[item], capacity);
    }),
  );
  return {
    count: samples.length,
    capacity: Float64Array.from(items, ({ capacity }) => capacity),
    values,
    bandPlace,
    curvePlace: new Int32Array(samples.length * stocks.length),
    energyStocks: stocks.filter(isEnergy).length,
    firstMember,
    member: Int32Array.from(stocks.flatMap((stock) => stock.items)),
    weight: Float64Array.from(stocks.flatMap((stock) => (isEnergy(stock) ? stock.items.map(() => 1) : stock.weights))),
  };
}

/** By item. */
function meanValues({ count, capacity, values }: Data): Float64Array {
  const means = new Float64Array(capacity.length);
  values.forEach((value, i) => (means[i % means.length] += value / count));
  return means;
}

/** With all its items at capacity, and without its outlook. */
function fullStock(items: readonly Item[], stock: Stock): number {
  return sum(
    stock.items.map((item, i) => items[item].capacity * (isEnergy(stock) ? items[item].energy : stock.weights[i])),
  );
}

/** By stock: the mean value of one unit of it. */
function unitValues(items: readonly Item[], stocks: readonly Stock[], means: Float64Array): number[] {
  return stocks.map(
    (stock) => sum(stock.items.map((item) => items[item].capacity * means[item])) / (fullStock(items, stock) || 1),
  );
}

/** At first, energy explains most of each value. Only a reservoir has bands that differ, and a shortfall has no own term. */
function firstModel(items: readonly Item[], stocks: readonly Stock[], means: Float64Array): Model {
  const byBand = (step: (item: Item, mean: number) => [lower: number, top: number]) =>
    items.flatMap((item, i) => {
      const [lower, top] = step(item, means[i]);
      return Array.from({ length: BANDS }, (_, band) =>
        band === BANDS - 1 ? top : item.kind === 'volume' ? lower : 0,
      );
    });
  const own = byBand(({ kind }, mean) => [0.02 * mean, kind === 'shortfall' ? 0 : 0.02 * mean]);
  const usable = byBand(({ energy }) => [0.05 * energy, 0.7 * energy]);
  const curves = unitValues(items, stocks, means).flatMap((value, i) =>
    Array<number>(KNOTS).fill(((isEnergy(stocks[i]) ? 0.4 : 0.03) * value) / KNOTS),
  );
  return {
    own: new Steps(Float64Array.from(own), BANDS),
    usable: new Steps(Float64Array.from(usable), BANDS),
    curves: new Steps(Float64Array.from(curves), KNOTS),
  };
}

/** The last knot lies beyond all that the stock's items can add, so that more water is never worthless by chance. */
function knotsAmong(levels: Float64Array, room: number): number[] {
  const sorted = levels.toSorted();
  const last = sorted.length - 1;
  return Array.from({ length: KNOTS }, (_, k) => {
    if (k === KNOTS - 1) return sorted[last] + 0.3 * (sorted[last] - sorted[0]) + room;
    return sorted[Math.min(last, Math.max(2, Math.floor(sorted.length * ((k + 1) / KNOTS) ** KNOT_POWER)))];
  });
}

/** Without the steps that hardly count, each of which would be a column of the LP. Each joins the next step kept. */
function curveOf(stock: Stock, knots: readonly number[], steps: Float64Array, least: number, most: number): Curve {
  const kept: { knot: number; step: number }[] = [];
  let waiting = 0;
  knots.forEach((knot, k) => {
    waiting += steps[k];
    if (waiting <= least || knot === knots[k + 1]) return;
    kept.push({ knot, step: waiting });
    waiting = 0;
  });
  const slopes = kept.map((_, k) => Math.min(most, sum(kept.slice(k).map(({ step }) => step))));
  return { ...stock, knots: kept.map(({ knot }) => knot), slopes };
}

export function fitCurves(
  items: readonly Item[],
  stocks: readonly Stock[],
  samples: readonly Sample[],
): Omit<Curves, 'evidence' | 'monthsAfter'> {
  const data = dataOf(items, stocks, samples);
  const means = meanValues(data);
  const model = firstModel(items, stocks, means);
  const knots: number[][] = [];
  const placeKnots = (count: number) => {
    const usable = samples.map(({ carried }) => usableEnergy(model.usable.slopes, data.capacity, carried));
    stocks.slice(0, count).forEach((stock, i) => {
      const levels = Float64Array.from(samples, (sample, n) => stockAt(stock, sample, usable[n]));
      knots[i] = knotsAmong(levels, fullStock(items, stock));
      levels.forEach(
        (level, n) =>
          (data.curvePlace[n * stocks.length + i] = i * KNOTS + knots[i].findIndex((knot) => level <= knot)),
      );
    });
  };

  let error = 0;
  for (let round = 0; round < ROUNDS; round++) {
    if (round % ROUNDS_PER_PLACING === 0) placeKnots(round === 0 ? stocks.length : data.energyStocks);
    error = gather(model, data);
    const power = round < 5 || round >= ROUNDS - 3 ? 1 : OVER_RELAXATION;
    // Usable energy and the curves of energy multiply each other, so they take turns.
    const isUsableTurn = round % 3 === 1 && round < ROUNDS - ROUNDS_PER_PLACING;
    model.own.update(power);
    model.usable.update(isUsableTurn ? 1 : 0);
    model.curves.update(power, isUsableTurn ? data.energyStocks : 0);
  }

  const units = unitValues(items, stocks, means);
  const curves = stocks.map((stock, i) => {
    // No floor can save more than the charge that is known to come, or the LP would make up a shortfall.
    const shortfall = stock.items.map((item) => items[item]).find(({ kind }) => kind === 'shortfall');
    const steps = model.curves.steps.subarray(i * KNOTS, (i + 1) * KNOTS);
    return curveOf(stock, knots[i], steps, LEAST_STEP * units[i], shortfall ? 0.999 * shortfall.known : Infinity);
  });
  const shape = {
    level: 0,
    error: error / (samples.length * dot(means, 0, data.capacity) || Infinity),
    capacity: [...data.capacity],
    known: items.map(({ known }) => known),
    own: [...model.own.slopes],
    usable: [...model.usable.slopes],
    curves: curves.filter(({ slopes }) => slopes.some((slope) => slope > 0)),
  };
  const gaps = samples.map(
    (sample) => sample.value - tangentAt({ ...shape, evidence: 0, monthsAfter: 0 }, sample).value,
  );
  return { ...shape, level: Math.max(0, sum(gaps) / samples.length) };
}
