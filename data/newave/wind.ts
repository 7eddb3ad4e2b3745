/**
 * Wind farms, which leave sistema.dat for CSV files when dger.dat switches their uncertainty on. Each is taken at its
 * mean generation: its capacity, times its power curve averaged over the winds of that calendar month in the history.
 */
import { mean } from '../../model/statistics/moments.js';
import { sum } from '../../model/sum.js';
import { formatMonth, seasonOf, type Month } from '../../model/system/calendar.js';
import type { Deck } from './arquivos.js';
import { AMOUNT, covers, quoted, refuse, SIGNED, type Period } from './fields.js';
import { seasonal, type ByMonth } from './horizon.js';
import { CSV_INDEX, monthAt, numberAt, periodAt, rowsOf, type CsvIndex, type Row } from './indices.js';
import type { Nodes } from './sistema.js';

/** By the names of the first releases that had wind, and then of those that have equivalent farms (PEE). */
const KINDS = {
  farm: ['EOLICA-CADASTRO', 'PEE-CAD'],
  turbines: ['EOLICA-CADASTRO-CONJUNTO-AEROGERADORES'],
  turbineMw: ['EOLICA-CONJUNTO-AEROGERADORES-POTENCIAEFETIVA-PERIODO'],
  farmMw: ['PEE-POT-INST-PER'],
  submarket: ['EOLICA-SUBMERCADO', 'PEE-SUBM'],
  status: ['EOLICA-CONFIGURACAO-PERIODO', 'PEE-CONFIG-PER'],
  powerCurve: ['EOLICA-FUNCAO-PRODUCAO-VENTO-POTENCIA-LINEAR-PU-PERIODO', 'PEE-FPVP-LIN-PU-PER'],
  blockFactor: ['EOLICA-GERACAO-PROFUNDIDADE-PERIODO-PATAMAR', 'PEE-GER-PROF-PER-PAT'],
  station: ['PEE-POSTO'],
  stationName: ['POSTO-VENTO-CAD'],
  historyPeriod: ['EOLICA-HISTORICO-VENTO-HORIZONTE', 'VENTO-HIST-HORIZ'],
  wind: ['EOLICA-HISTORICO-VENTO', 'VENTO-HIST'],
};
const INDEX_KEYWORDS = /EOLIC|VENTO/;

export interface WindFarm {
  readonly submarket: number;
  /** By load block. */
  readonly mw: ByMonth<readonly number[]>;
}

/** The rows of a kind: all, or those that start with a code. */
type Records = (kind: keyof typeof KINDS, code?: number) => Row[];

const codeAt = (row: Row, index: number, what: string) => numberAt(row, index, what, [0, 999_999], true);

export function readWindFarms(deck: Deck, index: CsvIndex, nodes: Nodes, blocks: number): WindFarm[] {
  const switchLine = deck.settings.wind;
  if (!switchLine) return [];
  const rows = index.files(INDEX_KEYWORDS).flatMap(rowsOf);
  const stray = rows.find(({ keyword }) => !Object.values(KINDS).flat().includes(keyword));
  if (stray) {
    const cause = `${quoted(stray.keyword)} is not a kind of record that is read, and may change the wind's generation.`;
    refuse(stray.line, stray.field(0), `${cause} Correct it, or remove it.`);
  }
  const records: Records = (kind, code) =>
    rows.filter((row) => KINDS[kind].includes(row.keyword) && (code === undefined || codeAt(row, 1, 'code') === code));

  const farms = new Map(records('farm').map((row) => [codeAt(row, 1, 'wind farm'), row]));
  if (farms.size === 0) {
    const cause = `wind generation is switched on, so it is not in sistema.dat, but ${CSV_INDEX} names no file of wind farms.`;
    refuse(switchLine, undefined, `${cause} Add those files, or put the wind in sistema.dat and write 0.`);
  }
  for (const row of [...records('turbineMw'), ...records('farmMw')])
    if (!farms.has(codeAt(row, 1, 'wind farm')))
      refuse(row.line, row.field(1), `wind farm ${row.field(1).text} is not in the register of farms. Add it there.`);
  deck.ignoreIn(switchLine.file)('the uncertainty of wind is not modelled: each farm generates its monthly mean');
  return [...farms].map(([code, row]) => windFarm(deck, { code, row, records }, nodes, blocks));
}

interface Farm {
  readonly code: number;
  /** Its line in the register. */
  readonly row: Row;
  readonly records: Records;
}

function refuseLack({ code, row }: Farm, what: string): never {
  return refuse(row.line, row.field(1), `wind farm ${code} has no ${what}. Add it, or restore the file that had it.`);
}

/** Of the values whose period covers a month, the last. */
const inForce = <T extends { readonly period: Period }>(values: readonly T[], month: Month) =>
  values.findLast(({ period }) => covers(period, month));

function windFarm({ horizon }: Deck, farm: Farm, nodes: Nodes, blocks: number): WindFarm {
  const own = (kind: keyof typeof KINDS) => farm.records(kind, farm.code);
  const home = own('submarket').at(-1) ?? refuseLack(farm, 'submarket');
  const submarket = codeAt(home, 2, 'submarket');
  if (nodes.get(submarket)?.transit !== false)
    refuse(home.line, home.field(2), `submarket ${submarket} is not a real one of sistema.dat. Use one that is.`);
  const [capacityMwAt, speeds] = [capacityOf(farm), speedsBySeason(farm)];
  const curves = own('powerCurve').map((row) => ({
    period: periodAt(row, 2),
    intercept: numberAt(row, 4, 'intercept of the power curve', SIGNED),
    slope: numberAt(row, 5, 'slope of the power curve', SIGNED),
  }));
  const factors = own('blockFactor').map((row) => ({
    period: periodAt(row, 2),
    block: numberAt(row, 4, 'load block', [1, blocks], true),
    factor: numberAt(row, 5, 'block factor', [0, 1000]),
  }));
  const byBlock = Array.from({ length: blocks }, (_, index) => factors.filter(({ block }) => block === index + 1));

  const meanMw = (month: Month) => {
    const capacityMw = capacityMwAt(month);
    if (capacityMw === 0) return 0;
    const { intercept, slope } = inForce(curves, month) ?? refuseLack(farm, `power curve for ${formatMonth(month)}`);
    const winds = speeds[seasonOf(month)];
    if (winds.length === 0) refuseLack(farm, `history of winds for month ${seasonOf(month) + 1} of the year`);
    return capacityMw * mean(winds.map((speed) => Math.min(1, Math.max(0, intercept + slope * speed))));
  };
  return {
    submarket,
    mw: (asked) => {
      const month = seasonal(horizon, asked);
      const mw = meanMw(month);
      return byBlock.map((ofBlock) => mw * (inForce(ofBlock, month)?.factor ?? 1));
    },
  };
}

/** MW installed: the farm's own figure, or its sets of turbines added up. */
function capacityOf(farm: Farm): ByMonth {
  const own = (kind: keyof typeof KINDS) => farm.records(kind, farm.code);
  const dated = (row: Row, index: number, count: number) => ({
    period: periodAt(row, index),
    mw: count * numberAt(row, index + 2, 'power', AMOUNT),
  });
  const sets = own('turbines').map((set) => {
    const count = numberAt(set, 4, 'number of turbines', AMOUNT, true);
    const ratings = own('turbineMw').filter((row) => codeAt(row, 2, 'set') === codeAt(set, 2, 'set'));
    return ratings.map((row) => dated(row, 3, count));
  });
  const parts = [...sets, own('farmMw').map((row) => dated(row, 2, 1))];
  if (parts.flat().length === 0) refuseLack(farm, 'installed power');
  const statuses = own('status').map((row) => ({
    period: periodAt(row, 2),
    absent: /^N[AÃ]O/i.test(row.field(4).text),
  }));
  return (month) => (inForce(statuses, month)?.absent ? 0 : sum(parts.map((part) => inForce(part, month)?.mw ?? 0)));
}

/** m/s, in each year of the history. A farm that names no station is its own. The history's end is not a part of it. */
function speedsBySeason({ code, records }: Farm): number[][] {
  const [station, history] = [records('station', code).at(-1), records('historyPeriod').at(-1)];
  const { from, to } = history ? periodAt(history, 1) : { from: -Infinity, to: Infinity };
  const speeds = Array.from({ length: 12 }, (): number[] => []);
  for (const row of records('wind', station ? codeAt(station, 2, 'wind station') : code)) {
    const month = monthAt(row, 2);
    if (month >= from && month < to) speeds[seasonOf(month)].push(numberAt(row, 4, 'wind speed', [0, 100]));
  }
  return speeds;
}
