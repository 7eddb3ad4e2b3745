import { beforeAll, expect, test } from 'vitest';
import { dot } from '../../../../model/statistics/least-squares.js';
import { at, formatMonth } from '../../../../model/system/calendar.js';
import { storedEnergyMwMonth } from '../../../../model/system/energy.js';
import { aggregate, storageMap } from '../../../../model/system/ree/aggregate.js';
import { FIRST_MONTH, readOfficialDeck, readTable, sum, withCode } from '../../../data/newave/official.js';
import { describeWithReference } from '../../../reference.js';

describeWithReference("the equivalent reservoirs of October 2023, against NEWAVE's own output", () => {
  let study, system;
  beforeAll(() => {
    ({ study, system } = readOfficialDeck());
  });

  test("with every lake full, each submarket stores the printed energy, and the rest of Serra da Mesa's", () => {
    const printed = readTable('test-2023-10', 'ree_max_stored_energy.csv');
    const aggregation = aggregate(study, 'submarket');
    const equivalent = aggregation.study.system;
    const usefulHm3 = system.hydros.map((plant) => plant.maxVolumeHm3 - plant.minVolumeHm3);
    for (let t = 0; t < system.studyMonths; t++) {
      const full = storageMap(aggregation, system, t).map((rates) => dot(rates, usefulHm3));
      const stored = storedEnergyMwMonth(equivalent, t, full);
      // NEWAVE lets only 55% of Serra da Mesa's 43,250 hm³ count towards Estreito and Tucuruí, in the North.
      const northMwPerM3s = sum([267, 275].map((code) => at(withCode(system.hydros, code).productivity, t)));
      const withheld = (0.45 * 43_250 * northMwPerM3s) / 2.63;
      const rows = printed.filter(({ month }) => month === formatMonth(FIRST_MONTH + t));
      for (const submarket of [1, 2, 3, 4]) {
        const own = rows.filter(({ ree }) => withCode(system.rees, ree).submarket === submarket);
        const official = sum(own.map((row) => row.max_stored_mwmonth)) + (submarket === 4 ? withheld : 0);
        const ours = sum(stored.filter((_, part) => equivalent.hydros[part].submarket === submarket));
        expect(Math.abs(ours / official - 1), `submarket ${submarket}, month ${t}`).toBeLessThan(1e-4);
      }
    }
  });
});
