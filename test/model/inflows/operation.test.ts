import { describe, expect, test } from 'vitest';
import { judgeOperation } from '../../../model/inflows/operation.js';
import { unavoidablePenalties } from '../../../model/inflows/unavoidable.js';
import { fit, historyOf, normals, studyOf } from './studies.js';

/** Undiscounted, with 1 m³/s for a month as 1 hm³, and R$ 1 for each m³/s that a month lacks. */
function plain(study, plants: object[]) {
  const { system } = study;
  const bare = { minVolumeHm3: 0, maxVolumeHm3: 0, initialVolumeHm3: 0 };
  const hydros = system.hydros.map(({ code, name, downstream, submarket, productivity }, i) => ({
    ...{ code, name, downstream, submarket, productivity },
    ...bare,
    ...plants[i],
  }));
  const penalties = { ...system.penalties, minOutflowPerM3sHour: [1], withdrawalPerM3sHour: [5] };
  const units = { hm3PerM3sMonth: 1, hoursPerMonth: 1, monthlyDiscount: 1 };
  return { ...study, system: { ...system, ...units, hydros, penalties, transfers: [] } };
}

describe('penalties that no policy can avoid', () => {
  const penalties = (plants, naturals) =>
    unavoidablePenalties(plain(studyOf([2, 0], {}), plants).system, naturals[0].length)(
      naturals.map((flows) => Float64Array.from(flows)),
      [0],
    );

  test('are what a river with no lake lacks, after withdrawals above', () => {
    const plants = [{ withdrawalM3s: [2] }, { minOutflowM3s: [10] }];
    expect(
      penalties(plants, [
        [5, 5, 5],
        [20, 11, 6],
      ]),
    ).toEqual([0, 1 + 6]);
  });

  test('are lowered by a lake above, as far as it has room and its own river fills it', () => {
    const lake = (maxVolumeHm3) => [{ maxVolumeHm3, initialVolumeHm3: 1 }, { minOutflowM3s: [10] }];
    const naturals = [
      [4, 0, 0],
      [50, 6, 6],
    ];
    expect(penalties(lake(3), naturals)).toEqual([0, 8 - 3]);
    expect(penalties(lake(100), naturals)).toEqual([0, 8 - 5]);
  });
});

test('a history of ten years with one dry has the figures worked out by hand', () => {
  const history = historyOf(120, (month) => (Math.floor(month / 12) === 2 ? [4, 0] : [14, 0]));
  const stated = { openings: [[{ probability: 1, flowsM3s: [9, 0] }]] };
  const study = plain(studyOf([2, 0], { history, stated }), [{}, { minOutflowM3s: [10] }]);
  const { rows, summary } = judgeOperation(study, fit(study), history, { records: 3, seed: 1 });
  const row = (wanted) => rows.find((each) => Object.entries(wanted).every(([key, value]) => each[key] === value));

  expect(row({ level: 'river', months: 12 })).toMatchObject({
    name: 'P2 (P1)',
    historical: 4,
    synthetic: 9,
    asSevere: 0,
  });
  expect(row({ level: 'river', months: 60 })).toMatchObject({ historical: 12, longTermMean: 13, asSevere: 1 });
  expect(row({ level: 'system', months: 12 }).historical).toBe(8);
  expect(row({ statistic: 'fifthPercentile', name: 'P2', monthOfYear: 7 })).toMatchObject({
    historical: 4,
    synthetic: 9,
  });
  // Three of the six five-year series hold the dry year, which lacks 6 m³/s for 12 months.
  expect(row({ statistic: 'unavoidablePenalty', name: 'P2' })).toMatchObject({ historical: 36, synthetic: 60 });
  expect(row({ statistic: 'unavoidablePenalty', name: 'P1' })).toBeUndefined();
  expect(summary.penalties).toMatchObject({ checked: 1, tooMild: 0, tooSevere: 1 });
  // A resample lacks the dry year about one time in five, and its driest year is then 10 higher.
  expect(row({ level: 'river', months: 12 }).samplingError).toSatisfy((error) => error > 3 && error < 5);
});

test('a gap in the history is a gap in every record, and what cannot be measured is left out', () => {
  const history = historyOf(120, (month) => [month % 48 === 47 ? null : 10 + (month % 5)]);
  const study = studyOf([0], { history });
  const { rows } = judgeOperation(study, fit(study), history, { records: 5, seed: 1 });
  expect(rows.filter(({ level }) => level === 'river').map(({ months }) => months)).toEqual([12, 36]);
  expect(JSON.stringify(rows.map((row) => [row.historical, row.samplingError, row.synthetic]))).not.toContain('null');
});

test('a model with one lag is caught missing droughts that last for years, and the default is not', () => {
  const normal = normals(7);
  let climate = 0;
  const history = historyOf(12 * 90, () => {
    climate = 0.97 * climate + 0.243 * normal();
    return [100 * Math.exp(0.15 * climate + 0.25 * normal())];
  });
  const study = studyOf([0], { history });
  const asDry = (options) =>
    judgeOperation(study, fit(study, options), history, { records: 60, seed: 1 }).rows.find(
      ({ level, months }) => level === 'river' && months === 60,
    ).asSevere;
  expect(asDry({ model: 'positive' })).toBeLessThan(0.025);
  expect(asDry({})).toBeGreaterThan(0.025);
});
