/** hidr.dat: the register of hydro plants, a little-endian record for each code. */
import { InputError } from '../../model/input-error.js';
import type { Hydraulics, Polynomial } from '../../model/system/system.js';
import { CONFHD, labelOf, type Site } from './confhd.js';
import { AMOUNT, PERCENT, refuse, type Range } from './fields.js';
import type { DeckFile } from './files.js';

const RECORD_BYTES = 792;
export const MAX_SETS = 5;
export const LEVEL: Range = [-1000, 10_000];
export const COEFFICIENT: Range = [-1e15, 1e15];

export interface UnitSet {
  readonly units: number;
  readonly unitMw: number;
  readonly unitM3s: number;
}

export interface Register {
  readonly minVolumeHm3: number;
  readonly maxVolumeHm3: number;
  /** Where a plant that does not regulate from month to month keeps its lake. Absent at one that does. */
  readonly fixedVolumeHm3?: number;
  readonly levelM: Polynomial;
  readonly areaKm2: Polynomial;
  readonly evaporationMm: readonly number[];
  /** All five, of which only the first `setCount` have their units. */
  readonly sets: readonly UnitSet[];
  readonly setCount: number;
  readonly specificProductivity: number;
  readonly loss: Hydraulics['loss'];
  /** Tailrace level by outflow, each for one level of the lake below. */
  readonly tailraces: readonly { readonly levelM: Polynomial; readonly lakeBelowM: number }[];
  readonly meanTailraceM: number;
  readonly spillRaisesTailrace: boolean;
  readonly minOutflowM3s: number;
  readonly forcedOutagePercent: number;
  readonly plannedOutagePercent: number;
}

export function readRegister({ name, bytes }: DeckFile, site: Site): Register {
  const records = bytes.length / RECORD_BYTES;
  if (!Number.isInteger(records) || records === 0) {
    const cause = `the file ends at byte ${bytes.length}, short of a whole record of ${RECORD_BYTES} bytes`;
    throw new InputError(`${name} record ${Math.floor(records) + 1}: ${cause}. Restore it, copying it as binary.`);
  }
  if (site.code > records) {
    const cause = `${labelOf(site)} is past the end of ${name}, which has ${records} records.`;
    refuse(site.line, CONFHD.code, `${cause} Correct the code, or restore that file if it is truncated.`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset + (site.code - 1) * RECORD_BYTES, RECORD_BYTES);
  const wrong = (offset: number, cause: string) =>
    new InputError(`${name} record ${site.code}, byte ${offset}: ${labelOf(site)} ${cause}. Correct the register.`);
  const within = (value: number, offset: number, what: string, [min, max]: Range) => {
    if (value >= min && value <= max) return value + 0;
    throw wrong(offset, `has ${value} as its ${what}, outside ${min} to ${max}`);
  };
  const int = (offset: number, what: string, range: Range) => within(view.getInt32(offset, true), offset, what, range);
  const real = (offset: number, what: string, range = AMOUNT) =>
    within(Number(view.getFloat32(offset, true).toPrecision(7)), offset, what, range);
  const list = <T>(length: number, item: (bytes: number, index: number) => T) =>
    Array.from({ length }, (_, index) => item(4 * index, index));
  const polynomial = (offset: number, what: string) =>
    list(5, (at) => within(view.getFloat32(offset + at, true), offset + at, `${what} coefficient`, COEFFICIENT));

  const regulation = String.fromCharCode(view.getUint8(791)).toUpperCase();
  if (!['M', 'S', 'D'].includes(regulation))
    throw wrong(791, 'has no regulation M, S or D: its record is empty or damaged');
  const [minVolumeHm3, maxVolumeHm3] = [real(40, 'minimum volume'), real(44, 'maximum volume')];
  if (minVolumeHm3 > maxVolumeHm3) throw wrong(40, 'has its minimum volume above its maximum');
  const inPercent = int(732, 'kind of loss', [0, 2]) === 1;
  return {
    minVolumeHm3,
    maxVolumeHm3,
    ...(regulation !== 'M' && { fixedVolumeHm3: real(787, 'reference volume') }),
    levelM: polynomial(64, 'level'),
    areaKm2: polynomial(84, 'area'),
    evaporationMm: list(12, (at) => int(104 + at, 'evaporation', [-2000, 2000])),
    setCount: int(152, 'number of unit sets', [0, MAX_SETS]),
    sets: list(MAX_SETS, (at) => ({
      units: int(156 + at, 'number of units', [0, 999]),
      unitMw: real(176 + at, 'unit power'),
      unitM3s: int(516 + at, 'unit flow', AMOUNT),
    })),
    specificProductivity: real(536, 'specific productivity', [0, 1]),
    loss: { unit: inPercent ? 'percent' : 'metres', value: real(540, 'hydraulic loss', inPercent ? PERCENT : AMOUNT) },
    tailraces: list(int(544, 'number of tailrace curves', [0, 6]), (at, index) => ({
      levelM: polynomial(548 + 20 * index, 'tailrace'),
      lakeBelowM: real(668 + at, 'reference level of a tailrace curve', LEVEL),
    })),
    meanTailraceM: real(692, 'mean tailrace level', LEVEL),
    spillRaisesTailrace: view.getInt32(696, true) === 1,
    minOutflowM3s: int(708, 'minimum flow', AMOUNT),
    forcedOutagePercent: real(724, 'forced outage rate', PERCENT),
    plannedOutagePercent: real(728, 'planned outage rate', PERCENT),
  };
}
