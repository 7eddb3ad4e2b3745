import { beforeAll, describe, expect, test } from 'vitest';
import { Store } from '../../data/store/store.js';
import { at } from '../../model/system/calendar.js';
import { planeGenerationMw, planesOf } from '../../model/system/planes.js';
import { roll } from '../../runs/commands.js';
import { inline, scratch } from '../runs.js';
import { monthsOf, TINY } from './cases.js';

const folder = scratch();
const total = (items, amount) => items.reduce((sum, item, i) => sum + amount(item, i), 0);

describe.each([
  ['plants', 'constant'],
  ['ree', 'dispatch-planes'],
])('every month of the example, rolled by %s with %s production', (model, production) => {
  let system, months, blocks;
  beforeAll(async () => {
    const out = folder();
    const settings = { ...TINY, stages: 5, iterations: 1, guide: 40, months: 8, model: [model], production };
    const { results } = await roll('example', out, settings, inline);
    months = await monthsOf(out, results[0]);
    ({ system } = await new Store(out).readJson('models/plants.json'));
    blocks = system.blockShares[0].length;
  });

  test("closes each plant's water balance, from where the month before ended", () => {
    let held = system.hydros.map((plant) => plant.initialVolumeHm3 - plant.minVolumeHm3);
    expect(months).toHaveLength(8);
    for (const { operation, decision } of months) {
      const outflow = (i) =>
        total(at(system.blockShares, decision.t), (share, block) => {
          return share * (operation.turbinedM3s[i * blocks + block] + operation.spilledM3s[i * blocks + block]);
        });
      system.hydros.forEach((plant, i) => {
        const arriving = total(system.hydros, (above, j) => (above.downstream === plant.code ? outflow(j) : 0));
        const added = operation.inflowSlackM3s[i] + operation.unmetWithdrawalM3s[i];
        const lost = operation.evaporationM3s[i] + operation.withdrawalM3s[i] + outflow(i);
        const gainedHm3 = system.hm3PerM3sMonth * (decision.inflowM3s[i] + arriving + added - lost);
        expect(operation.finalHm3[i], `${plant.name}, ${decision.month}`).toBeCloseTo(held[i] + gainedHm3, 4);
      });
      held = operation.finalHm3;
    }
  });

  test("meets each submarket's demand in each block", () => {
    for (const { operation, decision } of months) {
      system.submarkets.forEach(({ code, netDemandMw }, s) =>
        at(netDemandMw, decision.t).forEach((demandMw, block) => {
          const mw = (name, i) => operation[name][i * blocks + block];
          const made = (plants, name) => total(plants, ({ submarket }, i) => (submarket === code ? mw(name, i) : 0));
          const received = total(system.links, ({ to }, i) =>
            to === code ? mw('linkSentMw', i) - mw('linkLostMw', i) : 0,
          );
          const sent = total(system.links, ({ from }, i) => (from === code ? mw('linkSentMw', i) : 0));
          const generated = made(system.hydros, 'hydroPlantMw') + made(system.thermals, 'thermalPlantMw');
          expect(generated + received - sent + mw('deficitMw', s) - mw('surplusMw', s)).toBeCloseTo(demandMw, 4);
        }),
      );
    }
  });

  test('generates as that production model says, after training at constant productivity', () => {
    expect(system.headDependent).toBe(false);
    for (const { operation, decision } of months) {
      operation.hydroPlantMw.forEach((mw, cell) => {
        const [i, { t }] = [Math.floor(cell / blocks), decision];
        const plant = system.hydros[i];
        const volumeHm3 = plant.minVolumeHm3 + (operation.initialHm3[i] + operation.finalHm3[i]) / 2;
        const point = { volumeHm3, turbinedM3s: operation.turbinedM3s[cell], spilledM3s: operation.spilledM3s[cell] };
        const planes = production !== 'constant' && planesOf(plant, t);
        const allowedMw = planes ? planeGenerationMw(planes, point) : at(plant.productivity, t) * point.turbinedM3s;
        expect(mw, plant.name).toBeCloseTo(Math.min(allowedMw, at(plant.maxGenerationMw, t)), 3);
      });
    }
  });
});
