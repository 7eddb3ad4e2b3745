/** dger.dat: the horizon and the switches, one to a line. */
import { monthOf } from '../../model/system/calendar.js';
import { decimal, FLAG, integer, MONTH, optional, PERCENT, quoted, refuse, repeated, text, YEAR } from './fields.js';
import type { Line, Range } from './fields.js';
import type { DeckFile } from './files.js';
import { frozen, seasonal } from './horizon.js';
import { positionalLines, refuseTruncated } from './lines.js';

const MAX_YEARS = 50;

const LABEL = [1, 21] as const;
const VALUE = [22, 25] as const;
/** Every release that has REEs writes at least this many settings. */
const LEAST_LINES = 64;
/** Releases differ in the order of the lines after this one, which are found by their labels. */
const LAST_FIXED_LINE = 90;

const NOT_MODELLED: readonly [place: number | string, feature: string][] = [
  [32, 'preventive rationing'],
  [35, "Itaipu's own restrictions"],
  [36, 'demand-side bidding'],
  [38, 'El Niño'],
  [39, 'the ENSO index'],
  [42, "the correction of an equivalent reservoir's withdrawals for its storage"],
  [49, 'the treatment of new plants that are short of units within an equivalent reservoir'],
  [60, 'the risk aversion surface (SAR)'],
  [80, 'seasonal VMINP'],
  [82, 'limits on emissions'],
  [84, 'limits on gas supply'],
  [86, 'uncertain wind'],
  [88, 'maximum outflow'],
  ['REST.LPP TURB.MAX REE', 'piecewise-linear turbine limits by REE'],
  ['REST.LPP DEFL.MAX REE', 'piecewise-linear outflow limits by REE'],
  ['REST.LPP TURB.MAX UHE', 'piecewise-linear turbine limits by plant'],
  ['REST.LPP DEFL.MAX UHE', 'piecewise-linear outflow limits by plant'],
  ['FCF POS ESTUDO', 'a future cost function after the study'],
  ['ESTACOES BOMBEAMENTO', 'pumping stations'],
  ['CANAL DE DESVIO', 'diversion canals'],
  ['REST.HID. VAZAO(RHQ)', 'hydraulic limits on flows (RHQ)'],
  ['REST.HID. VOLUME(RHV)', 'hydraulic limits on volumes (RHV)'],
];

const [SPECIAL_LIMITS, PRODUCTION] = ['REST.ELETRI ESPECIAIS', 'FUNCAO DE PROD. UHE'];
/** The last two steer only NEWAVE's own sampling and output. */
const KNOWN_LABELS = [
  ...NOT_MODELLED.flatMap(([place]) => (typeof place === 'string' ? [place] : [])),
  ...[SPECIAL_LIMITS, PRODUCTION, 'SEMENTE', 'TRATA ARQS CORTES'],
];

const hasLabel = ({ text }: Line, label: string) => text.toUpperCase().startsWith(label);

/** The labels of the switches that a later release has added, and that are on. */
function unknownSwitches(lines: readonly Line[]): string[] {
  return lines
    .slice(LAST_FIXED_LINE)
    .filter((line) => !KNOWN_LABELS.some((label) => hasLabel(line, label)) && /[1-9]/.test(text(VALUE).read(line)))
    .map((line) => quoted(text(LABEL).read(line)));
}

export type Settings = ReturnType<typeof readSettings>;

export function readSettings(file: DeckFile) {
  const lines = positionalLines(file, /^CVAR/i, 61);
  if (lines.filter(({ text }) => text !== '').length === 0 || lines.length < LEAST_LINES)
    refuseTruncated(lines, `the setting on line ${LEAST_LINES}`);
  const lineOf = (place: number | string): Line | undefined =>
    typeof place === 'number'
      ? lines.at(place - 1)
      : lines.slice(LAST_FIXED_LINE).find((line) => hasLabel(line, place));
  const required = (line: number, what: string, range: Range) => integer(VALUE, what, range).read(lines[line - 1]);
  const option = (place: number | string, what: string, max = 1) => {
    const line = lineOf(place);
    return line && optional(integer(VALUE, `setting for ${what}`, [0, max])).read(line);
  };
  const on = (place: number | string, what: string, max = 1) => (option(place, what, max) ?? 0) > 0;
  const after = (line: number, what: string) => (on(line, `seasonal ${what}`) ? seasonal : frozen);
  const unsupported = (line: number, message: string) => refuse(lines[line - 1], { columns: VALUE }, message);

  if ((option(3, 'months per stage', 12) ?? 1) > 1) unsupported(3, 'stages must be one month long. Write 1.');
  if (on(8, 'pre-study years', 9999)) unsupported(8, 'pre-study years are not supported. Write 0.');
  if (!on(40, 'block durations by year'))
    unsupported(40, 'one table of block durations for all years is not supported. Give one per year, and write 1.');
  const firstYear = required(7, 'first year', YEAR);
  const years = required(4, 'number of study years', [1, MAX_YEARS]);
  const turbineLimits = option(87, 'turbine limits', 3) ?? 0;
  return {
    title: lines[0].text.trim().replace(/[\s\p{Cc}]+/gu, ' '),
    horizon: { from: monthOf(firstYear, required(6, 'first month', MONTH)), to: monthOf(firstYear + years - 1, 12) },
    postStudyYears: option(9, 'post-study years', MAX_YEARS) ?? 0,
    maxOrder: required(20, 'highest order of the inflow model', [0, 12]),
    firstFlowYear: required(21, 'first year of the flow file', YEAR),
    stations: optional(integer([29, 29], 'size of the flow file', FLAG)).read(lines[20]) === 1 ? 600 : 320,
    /** In the order of ree.dat. Absent: each plant has its own. */
    initialPercentByRee: on(22, 'initial storage by plant')
      ? undefined
      : (rees: number) => repeated(rees, [22, 26], 7, (at) => decimal(at, 'initial storage', PERCENT)).read(lines[23]),
    discountPercent: decimal([22, 26], 'discount rate', PERCENT).read(lines[25]),
    maintenanceYears: option(33, 'maintenance years', MAX_YEARS) ?? 0,
    pastInflows: (['none', 'byRee', 'byStation'] as const)[option(34, 'past inflows', 2) ?? 0],
    losses: on(37, 'transmission losses'),
    withdrawals: on(41, 'withdrawals'),
    storageCurves: on(43, 'minimum stored energy'),
    interchangeGroups: on(47, 'interchange groups'),
    additionalLoads: on(51, 'additional loads'),
    dispatchAhead: on(55, 'dispatch ahead'),
    fitsCommitments: on(56, 'adjusting the dispatch ahead'),
    minGeneration: on(57, 'minimum hydro generation'),
    cvar: (['off', 'constant', 'byMonth'] as const)[option(61, 'CVaR', 2) ?? 0],
    minOutflow: !on(63, 'ignoring minimum outflow'),
    electricLimits: on(64, 'electric limits'),
    storageFloorAfter: after(78, 'VMINT'),
    storageCeilingAfter: after(79, 'VMAXT'),
    levelsAfter: after(81, 'CFUGA and CMONT'),
    annualTerm: on(83, 'the annual inflow term', 9),
    turbinedCeilings: turbineLimits === 1 || turbineLimits === 2,
    turbinedFloors: turbineLimits === 1 || turbineLimits === 3,
    specialElectricLimits: on(SPECIAL_LIMITS, 'special electric limits'),
    /** 0 asks for planes and 1 for constant productivity. Releases without the line know only the latter. */
    headDependent: option(PRODUCTION, 'the production function') === 0,
    notModelled: [
      ...NOT_MODELLED.filter(([place, feature]) => on(place, feature, 9)).map(([, feature]) => feature),
      ...unknownSwitches(lines),
    ],
  };
}
