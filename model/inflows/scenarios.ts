import { randomStream, type Random, type StreamKey } from '../random.js';
import { seasonOf, type Month } from '../system/calendar.js';
import { basinInflows, nextLags, sharedInflow, type Inflow, type InflowDynamics } from './dynamics.js';
import { drawInflow } from './law.js';
import { dynamicsOf, type InflowModel } from './model.js';
import { drawNoise } from './noise.js';
import { pickOpening, statedOpenings } from './tree.js';

const dynamicsByModel = new WeakMap<InflowModel, Map<Month, InflowDynamics>>();

/** Series after series goes through the same months. */
function knownDynamics(model: InflowModel, month: Month): InflowDynamics {
  const known = dynamicsByModel.get(model) ?? new Map<Month, InflowDynamics>();
  const dynamics = known.get(month) ?? dynamicsOf(model, month);
  dynamicsByModel.set(model, known.set(month, dynamics));
  return dynamics;
}

function drawMonth(model: InflowModel, month: Month, lags: Float64Array, random: Random): Inflow {
  const dynamics = knownDynamics(model, month);
  if (model.kind === 'stated') {
    const openings = statedOpenings(model, month);
    return sharedInflow(dynamics, basinInflows(dynamics, openings, pickOpening(openings, random()), lags));
  }
  const season = model.seasons[seasonOf(month)];
  const basinM3s = drawNoise(season, random).map((z, basin) =>
    drawInflow(model.kind, season.laws[basin], (k) => lags[k * dynamics.basins + basin], z),
  );
  return sharedInflow(dynamics, new Float64Array(basinM3s));
}

/** A series drawn from the model itself, not from a tree. A longer one with the same key starts with the shorter. */
export function syntheticScenario(
  model: InflowModel,
  firstMonth: Month,
  months: number,
  lags: Float64Array,
  key: StreamKey,
): Inflow[] {
  const random = randomStream(key);
  let state = lags;
  return Array.from({ length: months }, (_, t) => {
    const inflow = drawMonth(model, firstMonth + t, state, random);
    state = nextLags(state, inflow.basinM3s);
    return inflow;
  });
}
