/** Tailrace curves: the families of polinjus.csv or, for a plant that has none there, one of hidr.dat. */
import type { Monthly } from '../../model/system/calendar.js';
import { evaluate, meanBetween } from '../../model/system/polynomial.js';
import { operates, type Polynomial, type TailraceCurve } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { CODE, refuse } from './fields.js';
import type { DeckFile } from './files.js';
import { COEFFICIENT, LEVEL, type Register } from './hidr.js';
import { series } from './horizon.js';
import type { DeckPlant } from './hydro-plant.js';
import { numberAt, rowsOf, type CsvIndex, type Row } from './indices.js';
import type { ReferenceVolumes } from './reference-volumes.js';

const INDEX_KEYWORD = /CURVAJUSANTE$/;
/** Read in a deck that has no indices.csv to name it. */
const USUAL_NAME = 'polinjus.csv';
const CURVE = 'HIDRELETRICA-CURVAJUSANTE';
const SEGMENT_COUNT = `${CURVE}-POLINOMIOPORPARTES`;
const SEGMENT = `${SEGMENT_COUNT}-SEGMENTO`;

/** Gives a plant's curves, by rising level of the lake below. */
export function readTailraceCurves(deck: Deck, index: CsvIndex): (plant: number) => TailraceCurve[] | undefined {
  if (deck.hydraulics === 'simple') return () => undefined;
  const files = index.exists ? index.files(INDEX_KEYWORD) : [deck.files.find(USUAL_NAME) ?? []].flat();
  const curves = files.flatMap((file) => curvesIn(deck, file));
  return (code) => {
    const own = curves.filter(({ plant }) => plant === code).sort((a, b) => a.lakeBelowM - b.lakeBelowM);
    const distinct = own.filter(({ lakeBelowM }, i) => lakeBelowM !== own.at(i + 1)?.lakeBelowM);
    return own.length > 0 ? distinct.map(({ lakeBelowM, segments }) => ({ lakeBelowM, segments })) : undefined;
  };
}

function curvesIn(deck: Deck, file: DeckFile): (TailraceCurve & { readonly plant: number })[] {
  const plantOf = (row: Row) => numberAt(row, 1, 'plant code', CODE, true);
  const nameOf = (row: Row) => `curve ${numberAt(row, 2, 'curve number', CODE, true)} of plant ${plantOf(row)}`;
  const rows = rowsOf(file);
  const curves = new Map<string, { row: Row; count?: number; segments: Row[] }>();
  for (const row of rows.filter(({ keyword }) => keyword === CURVE)) {
    if (curves.has(nameOf(row))) refuse(row.line, row.field(2), `${nameOf(row)} is listed twice. Keep one.`);
    curves.set(nameOf(row), { row, segments: [] });
  }
  const curveOf = (row: Row) =>
    curves.get(nameOf(row)) ?? refuse(row.line, row.field(2), `${nameOf(row)} has no ${CURVE} line. Add one.`);
  for (const row of rows) {
    if (row.keyword === SEGMENT) curveOf(row).segments.push(row);
    else if (row.keyword === SEGMENT_COUNT) curveOf(row).count = numberAt(row, 3, 'number of segments', CODE, true);
    else if (row.keyword !== CURVE) deck.ignoreIn(file.name)('these kinds of record are not read', row.keyword);
  }
  return [...curves].map(([name, { row, count, segments }]) => {
    if (segments.length !== (count ?? Math.max(1, segments.length))) {
      const cause = `${name} has ${segments.length} segment(s), where it needs ${count ?? 'one'}.`;
      refuse(row.line, row.field(2), `${cause} Correct that, or restore what was cut off.`);
    }
    return {
      plant: plantOf(row),
      lakeBelowM: numberAt(row, 3, 'level of the lake below', LEVEL),
      segments: segments.map(segmentOf).sort((a, b) => a.upToM3s - b.upToM3s),
    };
  });
}

function segmentOf(row: Row): TailraceCurve['segments'][number] {
  return {
    upToM3s: numberAt(row, 5, 'highest flow of the segment', [0, COEFFICIENT[1]]),
    levelM: [6, 7, 8, 9, 10].map((field) => numberAt(row, field, 'coefficient', COEFFICIENT)),
  };
}

/** A lake's level at its reference volume or, without one, its mean level. `riverM` stands until the lake is filled. */
export function lakeLevelsM(
  { horizon }: Deck,
  lake: DeckPlant,
  referenceHm3: ReferenceVolumes,
  riverM: number,
): Monthly {
  return series(horizon, (month) => {
    if (!operates(lake, month - horizon.from)) return riverM;
    const hm3 = referenceHm3(lake, month);
    return hm3 === undefined ? meanLevelM(lake) : evaluate(lake.hydraulics.levelM, hm3);
  });
}

// The curves of hidr.dat are not all fit for use.

/** What a sound curve may dip, or miss the mean tailrace level by, as a fraction of the head. */
const TOLERANCE = 0.02;
/** Planes are fitted to outflows of up to twice what the turbines take. */
const FLOW_FRACTIONS = Array.from({ length: 17 }, (_, i) => i / 8);

const meanLevelM = ({ hydraulics, minVolumeHm3, maxVolumeHm3 }: DeckPlant) =>
  meanBetween(hydraulics.levelM, minVolumeHm3, maxVolumeHm3);

/** The curve for the mean level of the lake below; undefined if it falls with flow or contradicts the mean tailrace. */
export function registerTailrace(plant: DeckPlant, register: Register, below?: DeckPlant): Polynomial | undefined {
  if (register.tailraces.length === 0) return undefined;
  const curve = curveAt(register.tailraces, below ? meanLevelM(below) : -Infinity);
  const fullM3s = Math.max(...plant.maxTurbinedM3s);
  const levelsM = FLOW_FRACTIONS.map((fraction) => evaluate(curve, fraction * fullM3s));
  const slackM = TOLERANCE * (meanLevelM(plant) - register.meanTailraceM);
  const rises = levelsM.every((level, i) => level >= Math.max(...levelsM.slice(0, i)) - slackM);
  const meets =
    levelsM[0] - slackM <= register.meanTailraceM && register.meanTailraceM <= Math.max(...levelsM) + slackM;
  return rises && meets ? curve : undefined;
}

/** Between the two curves whose lake levels lie on either side, or the nearest. */
function curveAt(curves: Register['tailraces'], lakeM: number): Polynomial {
  const sorted = curves.toSorted((a, b) => a.lakeBelowM - b.lakeBelowM);
  const lower = sorted.findLast(({ lakeBelowM }) => lakeBelowM <= lakeM);
  const upper = sorted.find(({ lakeBelowM }) => lakeBelowM > lakeM);
  if (!lower || !upper) return (lower ?? sorted[0]).levelM;
  const weight = (lakeM - lower.lakeBelowM) / (upper.lakeBelowM - lower.lakeBelowM);
  return lower.levelM.map((coefficient, degree) => coefficient + weight * (upper.levelM[degree] - coefficient));
}
