/** Choosing a plant's tailrace curve among those of the register, which are not all fit for use. */
import { evaluate, meanBetween } from '../../model/system/polynomial.js';
import type { Polynomial } from '../../model/system/system.js';
import type { Register } from './hidr.js';
import type { DeckPlant } from './hydro-plant.js';

/** What a sound curve may dip, or miss the mean tailrace level by, as a share of the head. */
const TOLERANCE = 0.02;
/** Planes are fitted to outflows of up to twice what the turbines take. */
const FLOW_SHARES = Array.from({ length: 17 }, (_, i) => i / 8);

const meanLevelM = ({ hydraulics, minVolumeHm3, maxVolumeHm3 }: DeckPlant) =>
  meanBetween(hydraulics.levelM, minVolumeHm3, maxVolumeHm3);

/** The curve for the mean level of the lake below; undefined if it falls with flow or contradicts the mean tailrace. */
export function tailraceCurve(plant: DeckPlant, register: Register, below?: DeckPlant): Polynomial | undefined {
  if (register.tailraces.length === 0) return undefined;
  const curve = curveAt(register.tailraces, below ? meanLevelM(below) : -Infinity);
  const fullM3s = Math.max(...plant.maxTurbinedM3s);
  const levelsM = FLOW_SHARES.map((share) => evaluate(curve, share * fullM3s));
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
  const share = (lakeM - lower.lakeBelowM) / (upper.lakeBelowM - lower.lakeBelowM);
  return lower.levelM.map((coefficient, degree) => coefficient + share * (upper.levelM[degree] - coefficient));
}
