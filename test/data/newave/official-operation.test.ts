/** NEWAVE's own operation of the August 2024 deck, ten series over twelve months, put through the model that is read. */
import { readFileSync } from 'node:fs';
import { parquetReadObjects } from 'hyparquet';
import { beforeAll, expect, test } from 'vitest';
import { loadCase } from '../../../data/load.js';
import { at, seasonOf } from '../../../model/system/calendar.js';
import { linearEvaporation } from '../../../model/system/evaporation.js';
import { planeGenerationMw, planesOf } from '../../../model/system/planes.js';
import { isReservoir, operates } from '../../../model/system/system.js';
import { describeWithReference, referencePath } from '../../reference.js';
import { sum } from './official.js';

const DECK = 'hybrid-2024-08';
const [MONTHS, SERIES] = [12, 10];
/** Block 0 stands for the month. */
const BLOCKS = [1, 2, 3];
const CELLS = Array.from({ length: MONTHS * SERIES }, (_, i) => ({ t: i % MONTHS, series: Math.floor(i / MONTHS) }));

/** A column of a table, by plant, month, series and block. */
async function readOfficial(name: string, column = 'valor') {
  const { buffer } = new Uint8Array(readFileSync(referencePath('newave', 'official', DECK, `${name}_UHE.parquet`)));
  const columns = ['codigo_usina', 'estagio', 'cenario', 'patamar', column];
  const values = new Map();
  for (const row of await parquetReadObjects({ file: buffer, columns }))
    if (row.estagio <= MONTHS)
      values.set(
        columns
          .slice(0, 4)
          .map((key) => row[key])
          .join(),
        row[column],
      );
  return ({ code }, { t, series }, block = 0) => values.get([code, t + 1, series + 1, block].join());
}

describeWithReference("NEWAVE's operation", () => {
  let system, turbined, spilled, energy, inflow, withdrawn, finalHm3;

  beforeAll(async () => {
    ({ system } = loadCase(referencePath('newave', 'decks', DECK)).study);
    [turbined, spilled, energy, inflow, withdrawn] = await Promise.all(
      ['QTUR', 'QVER', 'GHID', 'QINC', 'QRET'].map((name) => readOfficial(name)),
    );
    // The table adds the useful volume to the month's lower limit, which is VMINT where there is one.
    const [printed, lowerLimit] = [await readOfficial('VARMF'), await readOfficial('VARMF', 'limite_inferior')];
    finalHm3 = (plant, cell) =>
      cell.t < 0 || !isReservoir(plant)
        ? plant.initialVolumeHm3
        : plant.minVolumeHm3 + printed(plant, cell) - lowerLimit(plant, cell);
  });

  const initialHm3 = (plant, cell) => finalHm3(plant, { ...cell, t: cell.t - 1 });
  const meanHm3 = (plant, cell) => (initialHm3(plant, cell) + finalHm3(plant, cell)) / 2;
  const duration = ({ t }, block) => at(system.blockShares, t)[block - 1];
  const overSeries = (valueIn) => sum(CELLS.map(valueIn)) / CELLS.length;

  test('gives the same mean generation: within 2% at all but three plants above 100 MW, and 5% at those', () => {
    const means = system.hydros.map((plant) => ({
      name: plant.name,
      officialMw: overSeries((cell) => sum(BLOCKS.map((block) => energy(plant, cell, block)))),
      ownMw: overSeries((cell) => {
        const planes = planesOf(plant, cell.t);
        const byBlock = BLOCKS.map((block) => {
          const flows = { turbinedM3s: turbined(plant, cell, block), spilledM3s: spilled(plant, cell, block) };
          const mw = planes ? planeGenerationMw(planes, { volumeHm3: meanHm3(plant, cell), ...flows }) : 0;
          return duration(cell, block) * Math.min(mw, at(plant.maxGenerationMw, cell.t));
        });
        return sum(byBlock);
      }),
    }));
    const large = means.filter(({ officialMw }) => officialMw > 100);
    const beyond = (error) => large.filter(({ ownMw, officialMw }) => !(Math.abs(ownMw / officialMw - 1) <= error));
    expect(large).toHaveLength(70);
    expect(beyond(0.02).length, JSON.stringify(beyond(0.02))).toBeLessThanOrEqual(3);
    expect(beyond(0.05)).toEqual([]);
    const total = (key) => sum(means.map((plant) => plant[key]));
    expect(Math.abs(total('ownMw') / total('officialMw') - 1)).toBeLessThan(0.005);
  });

  test('breaks no hard limit by more than 1%, and reaches the turbine limit at nearly every plant', () => {
    const broken = [];
    const reached = new Set();
    for (const plant of system.hydros) {
      for (const cell of CELLS) {
        const limit = (key) => (plant[key] ? at(plant[key], cell.t) : undefined);
        /** `rounding` is that of NEWAVE's printing. */
        const check = (what, value, most = Infinity, rounding = 0.005) => {
          if (!(value - rounding <= 1.01 * most)) broken.push({ plant: plant.name, ...cell, what, value, most });
        };
        const hm3 = finalHm3(plant, cell);
        check('volume', hm3, limit('storageCeilingHm3') ?? plant.maxVolumeHm3);
        check('minimum volume', limit('storageFloorHm3') ?? plant.minVolumeHm3, hm3);
        for (const block of BLOCKS) {
          const flowM3s = turbined(plant, cell, block);
          check('turbines', flowM3s, limit('maxTurbinedM3s'));
          check('TURBMAXT', flowM3s, limit('turbinedCeilingM3s'));
          check(
            'generators',
            energy(plant, cell, block) / duration(cell, block),
            limit('maxGenerationMw'),
            0.05 / duration(cell, block),
          );
          if (flowM3s > 0.998 * limit('maxTurbinedM3s')) reached.add(plant.code);
        }
      }
    }
    expect(broken.slice(0, 5), `${broken.length} are broken`).toEqual([]);
    expect(reached.size).toBeGreaterThan(0.97 * system.hydros.filter((plant) => planesOf(plant, 0)).length);
  });

  test('closes the water balances to 0.5% of the mean flow and 0.3 m³/s, given its inflows and what it could withdraw', () => {
    const outflow = (plant, cell) =>
      sum(BLOCKS.map((block) => duration(cell, block) * (turbined(plant, cell, block) + spilled(plant, cell, block))));
    const open = system.hydros.flatMap((plant) => {
      const above = system.hydros.filter(({ downstream }) => downstream === plant.code);
      const arriving = (cell) => inflow(plant, cell) + sum(above.map((each) => outflow(each, cell)));
      const meanM3s = overSeries(arriving);
      return CELLS.flatMap((cell) => {
        const line = operates(plant, cell.t) && linearEvaporation(plant, seasonOf(system.firstMonth + cell.t));
        const evaporatedHm3 = line ? line.constantHm3 + line.perHm3 * meanHm3(plant, cell) : 0;
        const keptM3s = (finalHm3(plant, cell) - initialHm3(plant, cell) + evaporatedHm3) / system.hm3PerM3sMonth;
        const [askedM3s, fillingM3s] = [plant.withdrawalM3s, plant.fillingM3s].map((flows) => at(flows ?? [0], cell.t));
        // NEWAVE may leave a withdrawal unmet, at a price, but never takes more than is asked.
        const takenM3s = Math.min(askedM3s, withdrawn(plant, cell)) + fillingM3s;
        const residualM3s = arriving(cell) - outflow(plant, cell) - keptM3s - takenM3s;
        // A reservoir that starts under its VMINT is given water by NEWAVE, no more than it lacks.
        const lackingHm3 = cell.t === 0 ? Math.max(0, (plant.storageFloorHm3?.[0] ?? 0) - plant.initialVolumeHm3) : 0;
        const toleranceM3s = 0.3 + 0.005 * meanM3s;
        const closes = residualM3s <= toleranceM3s && residualM3s >= -toleranceM3s - lackingHm3 / system.hm3PerM3sMonth;
        return closes ? [] : [{ plant: plant.name, ...cell, residualM3s }];
      });
    });
    expect(open.slice(0, 5), `${open.length} are open`).toEqual([]);
  });
});
