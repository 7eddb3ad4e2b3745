/** vazoes.dat: natural flows, a little-endian record of every station for each month. */
import { InputError } from '../../model/input-error.js';
import { formatMonth, monthOf, yearOf, type Month } from '../../model/system/calendar.js';
import { ignoreOf, type Deck } from './arquivos.js';
import { CONFHD, labelOf, type Site } from './confhd.js';
import { refuse } from './fields.js';

/** Far above the Amazon in flood. */
export const MAX_FLOW_M3S = 1e6;
/** A file of 600 stations, taken for one of 320, seems to go on for decades after the study starts. */
const MOST_YEARS_AHEAD = 20;

/** By site, over the years that confhd.dat gives all of them. Later records are forecasts or padding. */
export function readNaturalFlows(deck: Deck, sites: readonly Site[]): { firstMonth: Month; flowsM3s: number[][] } {
  const { stations, firstFlowYear } = deck.settings;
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

  const months = bytes.length / (4 * stations);
  const end = fileStart + Math.floor(months);
  const check = `Restore the file, or correct line 21 of dger.dat, which gives it ${stations} stations from ${firstFlowYear}.`;
  const place = `${name} record ${Math.floor(months) + 1} (${formatMonth(end)})`;
  if (end <= last || !Number.isInteger(months))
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
