/**
 * The storage guide: a charge for ending the month low, which keeps a young policy from emptying the reservoirs that its
 * cuts do not price yet.
 */
import { nameOf, type StageBuilder } from '../../stage/builder.js';
import { usefulCeilingHm3, type PlantWater } from '../../stage/constraints/water.js';
import { sum, times, type Expr } from '../../stage/expression.js';
import { buildStage, type StageLp } from '../../stage/stage.js';
import { mwMonthPerHm3 } from '../../system/energy.js';
import { isReservoir, type System } from '../../system/system.js';

/** From the top: each fifth of the volume under four fifths costs one weight more than the fifth above it. */
const BANDS = [1, 2, 3, 4].map((price) => ({ depth: 0.2, price }));

/** The charge in R$ at a weight of 1 R$ per MWh of stored energy. */
function addGuide(builder: StageBuilder, water: readonly PlantWater[]): Expr {
  const { system, t, lp } = builder;
  const unit = system.hm3PerM3sMonth;
  const charges = system.hydros.flatMap((plant, index) => {
    const mwhPerUnit = mwMonthPerHm3(system, t)[index] * unit * builder.hours();
    if (!isReservoir(plant) || mwhPerUnit === 0) return [];
    const full = usefulCeilingHm3(builder, plant) / unit;
    const missing = BANDS.map(({ depth }, band) => lp.column(nameOf(`guide${band + 1}`, plant.code), 0, depth * full));
    const target = BANDS.reduce((total, { depth }) => total + depth * full, 0);
    const filled = sum([times(1 / unit, water[index].finalHm3), ...missing]);
    lp.row(nameOf('guide', plant.code), filled, target, Infinity, 'steering');
    return missing.map((column, band) => times(BANDS[band].price * mwhPerUnit, column));
  });
  return sum(charges);
}

const built = new WeakMap<System, Map<number, StageLp>>();

/** The LP on which cuts are made and used, built once. It has the guide's columns, so that one basis serves any weight. */
export function lpForCuts(system: System, t: number): StageLp {
  const stages = built.get(system) ?? new Map<number, StageLp>();
  built.set(system, stages);
  const stage = stages.get(t) ?? buildStage(system, t, (builder, water) => ({ steering: addGuide(builder, water) }));
  stages.set(t, stage);
  return stage;
}
