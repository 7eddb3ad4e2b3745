/** Inflows, from the natural flows of the history (vazoes.dat) and of the past year (vazpast.dat). */
import type { InflowRecord } from '../../model/inflows/record.js';
import { InputError } from '../../model/input-error.js';
import { mean } from '../../model/statistics/moments.js';
import { sum } from '../../model/sum.js';
import { formatMonth, monthOf, seasonOf, yearOf, type Month } from '../../model/system/calendar.js';
import { cascadeOf } from '../../model/system/cascade.js';
import { ignoreOf, type Deck } from './arquivos.js';
import { defaultBasins } from './basins.js';
import { isPadding } from './hidr.js';
import { CONFHD, labelOf, type Site } from './confhd.js';
import { byCode, decimal, integer, refuse, repeated } from './fields.js';
import type { Hydros } from './hydros.js';

/** Incremental inflows: each plant's natural flow less those directly above it (equation 24 of the thesis). */
export function readInflows(deck: Deck, { plants, sites }: Hydros) {
  const { upstream, headwatersFirst } = cascadeOf(plants);
  const incremental = (natural: readonly number[]) =>
    natural.map((flow, plant) => upstream[plant].reduce((left, above) => left - natural[above], flow));
  const { firstMonth, flowsM3s } = readNaturalFlows(deck, [...sites.values()]);
  const history = { firstMonth, flowsM3s: flowsM3s.map(incremental) };
  const past = readPastFlows(deck, [...sites.values()]).map((stated, lag) => {
    const season = seasonOf(deck.horizon.from - lag - 1);
    const meanM3s = (plant: number) =>
      mean(history.flowsM3s.filter((_, t) => t % 12 === season).map((flows) => flows[plant]));
    const natural: number[] = [];
    for (const plant of headwatersFirst)
      natural[plant] = stated[plant] ?? meanM3s(plant) + sum(upstream[plant].map((above) => natural[above]));
    return incremental(natural);
  });
  return { history, past, basins: defaultBasins(plants, history) } satisfies InflowRecord;
}

// vazoes.dat: natural flows, a little-endian record of every station for each month.

/** Far above the Amazon in flood. */
const MAX_FLOW_M3S = 1e6;
/** A file of 600 stations, taken for one of 320, seems to go on for decades after the study starts. */
const MOST_YEARS_AHEAD = 20;

/** By site, over the years that confhd.dat gives all of them. Later records are forecasts or padding. */
function readNaturalFlows(deck: Deck, sites: readonly Site[]): { firstMonth: Month; flowsM3s: number[][] } {
  const { stations, firstYear: firstFlowYear, line } = deck.settings.flowFile;
  const { name, bytes } = deck.named('vazoes.dat');
  const latest = sites.reduce((a, b) => (b.firstYear > a.firstYear ? b : a));
  const earliest = sites.reduce((a, b) => (b.lastYear < a.lastYear ? b : a));
  const [first, last] = [monthOf(latest.firstYear, 1), monthOf(earliest.lastYear, 12)];
  const fileStart = monthOf(firstFlowYear, 1);
  if (first < fileStart)
    refuse(
      latest.line,
      CONFHD.firstYear,
      `the history starts before ${name}, in ${firstFlowYear}. Write that year or a later one.`,
    );
  if (last < first)
    refuse(
      earliest.line,
      CONFHD.lastYear,
      `the history ends before ${latest.firstYear}, its first year. Write a later year.`,
    );
  for (const site of sites) {
    if (site.station > stations)
      refuse(
        site.line,
        CONFHD.station,
        `${labelOf(site)} has station ${site.station}. Use one of the ${stations} in ${name}.`,
      );
    if (site.firstYear < latest.firstYear || site.lastYear > earliest.lastYear)
      ignoreOf(
        deck,
        'confhd',
      )(`only the history that all plants share is used, ${latest.firstYear} to ${earliest.lastYear}`);
  }

  const months = Math.floor(bytes.length / (4 * stations));
  const end = fileStart + months;
  const check = `Restore the file, or correct line ${line} of dger.dat, which gives it ${stations} stations from ${firstFlowYear}.`;
  const place = `${name} record ${months + 1} (${formatMonth(end)})`;
  if (end <= last || !isPadding(bytes.subarray(4 * stations * months)))
    throw new InputError(
      `${place}: the file is cut short here, and the history runs to ${formatMonth(last)}. ${check}`,
    );
  if (
    stations === 320 &&
    bytes.length % 2400 === 0 &&
    yearOf(end) > yearOf(Math.max(last, deck.horizon.from)) + MOST_YEARS_AHEAD
  )
    throw new InputError(`${place}: the file runs this far only if it really has 600 stations. ${check}`);

  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const flowsM3s = Array.from({ length: last - first + 1 }, (_, t) =>
    sites.map(({ station }) => {
      const record = first - fileStart + t;
      const flow = view.getInt32(4 * (record * stations + station - 1), true);
      if (Math.abs(flow) <= MAX_FLOW_M3S) return flow;
      const where = `${name} record ${record + 1} (${formatMonth(first + t)}), station ${station}`;
      throw new InputError(`${where}: ${flow} m³/s is not a river's flow. Restore the file, copying it as binary.`);
    }),
  );
  return { firstMonth: first, flowsM3s };
}

// vazpast.dat: the natural flows of the twelve months before the study, in calendar order.

const VAZPAST = {
  code: integer([3, 5], 'flow station'),
  flowsM3s: repeated(12, [20, 28], 10, (at) => decimal(at, 'flow', [-MAX_FLOW_M3S, MAX_FLOW_M3S])),
};

/**
 * By site, the latest month first. Empty when the deck gives no flows by station. A plant still to be built may have
 * none.
 */
function readPastFlows(deck: Deck, sites: readonly Site[]): (number | undefined)[][] {
  if (deck.settings.pastInflows !== 'byStation') return [];
  const stations = deck.read('vazpast', (cursor) => {
    cursor.header(3);
    return byCode(cursor.records(VAZPAST, 'terminatorOrEnd'), VAZPAST.code);
  });
  const bySite = sites.map((site) => {
    if (site.status === 'NE' && !stations.has(site.station)) {
      ignoreOf(deck, 'vazpast')(
        'plants still to be built that it has no row for start from their monthly means',
        site.code,
      );
      return undefined;
    }
    const message = `station ${site.station} of ${labelOf(site)} is not in vazpast.dat. Add it, or restore that file.`;
    return (stations.get(site.station) ?? refuse(site.line, CONFHD.station, message)).flowsM3s;
  });
  return Array.from({ length: 12 }, (_, lag) => bySite.map((flows) => flows?.[seasonOf(deck.horizon.from - lag - 1)]));
}
