/** Incremental inflows: each plant's natural flow less those directly above it (equation 24 of the thesis). */
import type { InflowRecord } from '../../model/inflows/record.js';
import { cascadeOf } from '../../model/system/cascade.js';
import type { Deck } from './arquivos.js';
import { defaultBasins } from './basins.js';
import type { Hydros } from './hydros.js';
import { readNaturalFlows } from './vazoes.js';
import { readPastFlows } from './vazpast.js';

export function readInflows(deck: Deck, { plants, sites }: Hydros): InflowRecord {
  const { upstream } = cascadeOf(plants);
  const incremental = (natural: readonly number[]) =>
    natural.map((flow, plant) => upstream[plant].reduce((left, above) => left - natural[above], flow));
  const { firstMonth, flowsM3s } = readNaturalFlows(deck, [...sites.values()]);
  const history = { firstMonth, flowsM3s: flowsM3s.map(incremental) };
  const past = readPastFlows(deck, [...sites.values()]).map(incremental);
  return { history, past, basins: defaultBasins(plants, history) };
}
