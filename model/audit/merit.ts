import { baseMw } from '../stage/constraints/thermals.js';
import { monthlyMeans, systemMean } from '../stage/totals.js';
import { carriedLayout } from '../state.js';
import { at } from '../system/calendar.js';
import { indexByCode } from '../system/cascade.js';
import { blocksOf, isAt, type Operated } from './dispatch.js';

export interface ThermalAudit {
  readonly code: number;
  readonly name: string;
  readonly submarket: string;
  /** The first step's, and the dearer steps above it. */
  readonly costPerMwh: number;
  readonly costSteps: readonly { readonly aboveMw: number; readonly costPerMwh: number }[];
  /** Its submarket's, over the month. */
  readonly cmoPerMwh: number;
  readonly minMw: number;
  readonly maxMw: number;
  readonly generationMw: number;
  readonly byBlockMw: readonly number[];
  /** `committed` delivers what was decided months before; `partial` is between its limits, or so in some block. */
  readonly status: 'unavailable' | 'committed' | 'inflexible' | 'off' | 'minimum' | 'partial' | 'full';
  /** For a plant dispatched ahead: the mean MW that stand committed for each of the next months. */
  readonly committedAheadMw: readonly number[];
}

/** Cheapest first. */
export function meritOrder(month: Operated, carriedOut: ArrayLike<number>): ThermalAudit[] {
  const { system, t, operation } = month;
  const submarketOf = indexByCode(system.submarkets);
  const { commitment } = carriedLayout(system);
  const meansMw = monthlyMeans(system, t, operation.thermalPlantMw);
  const cmoPerMwh = monthlyMeans(system, t, operation.cmoPerMwh);
  const thermals = system.thermals.map((plant, i): ThermalAudit => {
    const { code, name, costSteps = [], committedMw = [] } = plant;
    const submarket = submarketOf(plant.submarket);
    const [minMw, maxMw] = [at(plant.minMw, t), at(plant.maxMw, t)];
    const byBlockMw = blocksOf(month, operation.thermalPlantMw, i);
    const generationMw = meansMw[i];
    const committedAheadMw = committedMw.map((_, ahead) => {
      const later = t + 1 + ahead;
      const first = commitment[i] + ahead * byBlockMw.length;
      const orderedMw = byBlockMw.map((_, block) => baseMw(plant, later, block) + carriedOut[first + block]);
      return systemMean(system, later, orderedMw);
    });
    return {
      code,
      name,
      submarket: system.submarkets[submarket].name,
      costPerMwh: at(plant.costPerMwh, t),
      costSteps: costSteps.map(({ aboveMw, costPerMwh }) => ({ aboveMw, costPerMwh: at(costPerMwh, t) })),
      cmoPerMwh: cmoPerMwh[submarket],
      minMw,
      maxMw,
      generationMw,
      byBlockMw,
      status: committedMw.length > 0 ? 'committed' : statusOf(generationMw, minMw, maxMw),
      committedAheadMw,
    };
  });
  return thermals.sort((a, b) => a.costPerMwh - b.costPerMwh);
}

function statusOf(generationMw: number, minMw: number, maxMw: number): ThermalAudit['status'] {
  if (isAt(maxMw, minMw)) return maxMw > 0 ? 'inflexible' : 'unavailable';
  if (isAt(generationMw, minMw)) return minMw > 0 ? 'minimum' : 'off';
  return isAt(generationMw, maxMw) ? 'full' : 'partial';
}
