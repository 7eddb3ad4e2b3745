/**
 * The storage guide: a charge for ending the month low, which keeps a young policy from emptying the reservoirs that
 * its cuts do not price yet. It steers decisions, but is never counted as cost and never enters a cut.
 */
import { mwMonthPerHm3 } from '../../system/energy.js';
import { isReservoir } from '../../system/system.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { sum, times, type Expr } from '../expression.js';
import { usefulCeilingHm3, type PlantWater } from './water.js';

/** From the top: each fifth of the volume under four fifths costs one weight more than the fifth above it. */
const BANDS = [1, 2, 3, 4].map((price) => ({ share: 0.2, price }));

/** The charge in R$ at a weight of 1 R$ per MWh of stored energy. */
export function addGuide(builder: StageBuilder, water: readonly PlantWater[]): Expr {
  const { system, t, lp } = builder;
  const unit = system.hm3PerM3sMonth;
  const charges = system.hydros.flatMap((plant, index) => {
    const mwhPerUnit = mwMonthPerHm3(system, t)[index] * unit * builder.hours();
    if (!isReservoir(plant) || mwhPerUnit === 0) return [];
    const full = usefulCeilingHm3(builder, plant) / unit;
    const missing = BANDS.map(({ share }, band) => lp.column(nameOf(`guide${band + 1}`, plant.code), 0, share * full));
    const target = BANDS.reduce((total, { share }) => total + share * full, 0);
    const filled = sum([times(1 / unit, water[index].finalHm3), ...missing]);
    lp.row(nameOf('guide', plant.code), filled, target, Infinity, 'guided');
    return missing.map((column, band) => times(BANDS[band].price * mwhPerUnit, column));
  });
  return sum(charges);
}
