import { at, seasonOf } from '../../system/calendar.js';
import { indexByCode } from '../../system/cascade.js';
import { nameOf, type StageBuilder } from '../builder.js';
import { constant, minus, plus, sum, times } from '../expression.js';
import type { PlantWater } from './water.js';

/** Minimum stored energy, charged each month or once a year for the year's worst shortfall. */
export function addStorageFloors(builder: StageBuilder, water: readonly PlantWater[]): void {
  const { system, t, lp } = builder;
  const plantOf = indexByCode(system.hydros);
  system.storageFloors.forEach((floor, index) => {
    const name = (quantity: string) => nameOf(quantity, index + 1);
    const storedMwMonth = sum(
      floor.reservoirs.map(({ plant, mwMonthPerHm3 }) => times(at(mwMonthPerHm3, t), water[plantOf(plant)].finalHm3)),
    );
    const margin = minus(storedMwMonth, constant(at(floor.minMwMonth, t)));
    const price = floor.penaltyPerMwh * builder.hours();
    const limit = { kind: 'minStoredEnergy', subject: floor.name, unit: 'MW-month', price } as const;
    const item = builder.layout.shortfall[index];
    if (item < 0) {
      builder.require('limits', limit, name('min_stored_energy'), margin);
      return;
    }
    const due = seasonOf(system.firstMonth + t) === floor.chargedInSeason;
    const carried = builder.carry(item, name('worst_shortfall'), 0, due ? 0 : Infinity);
    const shortfall = due ? lp.column(name('charged_shortfall')) : carried;
    const earlier = lp.row(name('earlier_shortfall'), minus(shortfall, builder.incoming(item)), 0, Infinity, 'lazy');
    const row = lp.row(name('min_stored_energy'), plus(margin, shortfall), 0, Infinity, 'lazy');
    if (!due) builder.sinking.push({ column: lp.indexOf(carried), rows: [earlier, row] });
    builder.soften('limits', { ...limit, price: due ? price : 0 }, { shortfall, margin, row });
  });
}
