import { InputError } from '../input-error.js';
import { dot } from '../statistics/least-squares.js';
import { countOf, mean } from '../statistics/moments.js';
import { formatMonth, seasonOf } from '../system/calendar.js';
import { accumulatedProductivity, cascadeOf } from '../system/cascade.js';
import {
  assignPlants,
  basinHistory,
  basinPerPlant,
  basinPerRiverMouth,
  plantsIn,
  type BasinHistory,
} from './basins.js';
import { loadingsOf } from './loadings.js';
import type { InflowModel, InflowStudy, SeasonModel } from './model.js';
import { MAX_ORDER, type InflowOptions } from './options.js';
import { seasonBefore, SEASONS, yearly } from './periodic.js';
import { fitPositiveModel } from './positive.js';
import type { Basin, History } from './record.js';
import { fitShares } from './shares.js';
import { statedModel } from './stated.js';
import { stationarityNote } from './stationarity.js';
import { fitThesisModel } from './thesis-models.js';
import type { Memory } from './yule-walker.js';

const NO_INFLOWS = { openings: [[{ probability: 1, flowsM3s: [] }]] };

function checkedHistory({ system, inflows: { history } }: InflowStudy): History {
  if (!history)
    throw new InputError('The case has no inflow history to fit a model to. Give one, or state the inflows.');
  const bad = history.flowsM3s.findIndex(
    (flows) => flows.length !== system.hydros.length || flows.some((flow) => flow !== null && !Number.isFinite(flow)),
  );
  if (bad >= 0)
    throw new InputError(
      `The inflow history of ${formatMonth(history.firstMonth + bad)} does not match the ${system.hydros.length} ` +
        `plants. Give each a number, or mark a gap.`,
    );
  return history;
}

function basinsOf({ system, inflows }: InflowStudy, { grouping }: InflowOptions): readonly Basin[] {
  if (grouping === 'plant') return basinPerPlant(system.hydros);
  return inflows.basins?.filter(({ plants }) => plants.length > 0) ?? basinPerRiverMouth(system.hydros);
}

/** As much of the memory asked for as the history can bear, at three years for each coefficient. */
function affordableMemory({ name, years }: BasinHistory, options: InflowOptions, note: (text: string) => void): Memory {
  if (options.model.startsWith('lognormal')) return { maxOrder: 0, annualTerm: false };
  const coefficients = Math.floor((years - 2) / 3);
  const annualTerm = options.annualTerm && coefficients >= 2;
  const maxOrder = Math.min(options.maxOrder, coefficients - Number(annualTerm));
  if (maxOrder < options.maxOrder) note(`${name}: ${years} years of history allow no order above ${maxOrder}.`);
  if (annualTerm !== options.annualTerm) note(`${name}: ${years} years of history are too few for the annual term.`);
  return { maxOrder, annualTerm };
}

/** A basin's inflows that the case gives apart from the history. */
function recentInflows({ system, inflows }: InflowStudy, plants: readonly number[]) {
  return [inflows.firstMonthM3s, ...inflows.past].flatMap((flows, lag) => {
    const season = seasonBefore(seasonOf(system.firstMonth), lag);
    return flows ? [{ season, flowM3s: plants.reduce((sum, plant) => sum + flows[plant], 0) }] : [];
  });
}

function fitHistory(study: InflowStudy, options: InflowOptions): InflowModel {
  const { system } = study;
  const history = checkedHistory(study);
  const basins = basinsOf(study, options);
  const basinOf = assignPlants(system.hydros, basins);
  const notes: string[] = [];
  const note = (text: string) => void notes.push(text);

  const tasks = basins.map(({ name }, index) => {
    const basin = basinHistory(history, name, plantsIn(basinOf, index));
    const gaps = history.flowsM3s.length - countOf(basin.total);
    if (gaps > 0) note(`${name}: ${gaps} month(s) of the history have a gap and are left out of the fit.`);
    return { ...basin, memory: affordableMemory(basin, options, note), recent: recentInflows(study, basin.plants) };
  });
  const cascade = cascadeOf(system.hydros);
  const shares = tasks.map((basin) => fitShares(basin, options.shares, cascade, note));
  const productivity = accumulatedProductivity(system, 0);
  const mwPerM3s = SEASONS.map((season) =>
    tasks.map(({ plants }, basin) =>
      dot(
        shares[basin][season].share,
        plants.map((plant) => productivity[plant]),
      ),
    ),
  );

  const { laws, noiseCorrelation } =
    options.model === 'positive'
      ? fitPositiveModel(tasks, mwPerM3s, note)
      : fitThesisModel(options.model, tasks, options.shares, note);
  const coefficients = laws.map((own) => own.map((law) => law.coefficients));
  notes.push(...basins.flatMap(({ name }, basin) => stationarityNote(name, coefficients[basin]) ?? []));

  const seasons = SEASONS.map((season): SeasonModel => {
    const byPlant = (field: 'share' | 'offsetM3s') =>
      basinOf.map((basin, plant) => shares[basin][season][field][tasks[basin].plants.indexOf(plant)]);
    const noiseMw = laws.map((own, basin) => own[season].deviation * mwPerM3s[season][basin]);
    return {
      laws: laws.map((own) => own[season]),
      loadings: loadingsOf((a, b) => noiseCorrelation(season, a, b), noiseMw),
      noiseMw,
      share: byPlant('share'),
      offsetM3s: byPlant('offsetM3s'),
    };
  });
  return {
    kind: options.model,
    basins,
    basinOf,
    order: Math.max(...coefficients.flat().map(({ length }) => length)),
    meanM3s: SEASONS.map((season) => tasks.map(({ total }) => mean(yearly(total, season)))),
    notes,
    seasons,
  };
}

/** The model that the case states, or else the one that `options` name, fitted to its history. */
export function fitInflowModel(study: InflowStudy, options: InflowOptions): InflowModel {
  const { system, inflows } = study;
  if (inflows.stated || system.hydros.length === 0) return statedModel(system, inflows.stated ?? NO_INFLOWS);
  if (!Number.isInteger(options.maxOrder) || options.maxOrder < 0 || options.maxOrder > MAX_ORDER)
    throw new InputError(
      `The inflow model's highest order is ${options.maxOrder}. Use a whole number from 0 to ${MAX_ORDER}.`,
    );
  return fitHistory(study, options);
}
