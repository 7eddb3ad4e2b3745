import { describe, expect, test } from 'vitest';
import { readForecast } from '../../../data/case/forecast.js';
import { forecastScenario } from '../../../model/inflows/forecast.js';
import { lagsFrom } from '../../../model/inflows/model.js';
import { mean } from '../../../model/statistics/moments.js';
import { fit, historyOf, JANUARY, river, studyOf } from './studies.js';

// P1 flows into P2, and both are in the first submarket. P3 is in the second, and has much the same weather.
const [weather, own] = [river(1), river(2)];
const history = historyOf(12 * 60, () => {
  const flow = weather();
  return [flow, flow / 2, 0.9 * flow + 0.1 * own()];
});
const base = studyOf([2, 0, 0], { history });
const [first, second] = base.system.submarkets;
const hydros = base.system.hydros.map((plant, i) => ({ ...plant, submarket: (i < 2 ? first : second).code }));
const study = { ...base, system: { ...base.system, hydros } };
const inflowModel = fit(study);

const read = (text: string, kind?, from = study) =>
  readForecast({ name: 'forecast.csv', bytes: new TextEncoder().encode(text) }, from, kind);

/** `[series][month][plant]` */
function drawn(text: string, kind?, count = 40) {
  const from = { firstT: 0, months: 4, lags: lagsFrom(inflowModel, JANUARY, () => undefined) };
  const forecast = read(text, kind);
  return Array.from({ length: count }, (_, i) =>
    forecastScenario({ system: study.system, inflowModel }, forecast, from, [i]).map(({ plantM3s }) => [...plantM3s]),
  );
}

const usual = (month: number, plant: number) =>
  mean(history.flowsM3s.filter((_, t) => t % 12 === month).map((flows) => flows[plant]));

test('flows by plant are met exactly, and the months after them remember them', () => {
  const series = drawn('month,P1,P2,P3\n2030-01,60,30,55\n2030-02,40,20,35');
  for (const months of series)
    expect(months.slice(0, 2)).toEqual([
      [60, 30, 55],
      [40, 20, 35],
    ]);
  const march = series.map((months) => months[2][0]);
  expect(new Set(march).size).toBe(40);
  expect(mean(march)).toBeLessThan(0.75 * usual(2, 0));
});

test('a natural flow takes the plants above it along', () => {
  for (const [[above, below]] of drawn('month,P2\n2030-01,90', 'natural', 5)) {
    expect(above + below).toBeCloseTo(90, 9);
    expect(above / below).toBeCloseTo(2, 1);
  }
});

test("a percentage gives the submarket's inflow energy exactly, and one left blank goes with it", () => {
  const series = drawn(`mês;${first.name};${second.name}\n2030-01;70,5%;\n2030-02;60;120`);
  const energy = ([above, below]: number[]) => above + (above + below);
  for (const [january, february] of series) {
    expect(energy(january) / energy([usual(0, 0), usual(0, 1)])).toBeCloseTo(0.705, 9);
    expect(february[2] / usual(1, 2)).toBeCloseTo(1.2, 9);
  }
  expect(mean(series.map(([january]) => january[2])) / usual(0, 2)).toSatisfy((ratio) => ratio > 0.65 && ratio < 0.85);
});

describe('a forecast is refused, with the place and the cause,', () => {
  test.each([
    ['month,P1\n2030-02,5', undefined, /line 2 \(2030-02\): The forecast starts here. Start it in 2030-01/],
    ['month,P1\n2030-01,5\n2030-03,5', undefined, /line 3 .*No row for 2030-02/],
    ['month,P1,P9\n2030-01,5,5', undefined, /line 1, column 3: No hydro plant is named "P9"/],
    ['month,P1,1\n2030-01,5,5', undefined, /column 3: P1 has a column already/],
    ['month,P1\n2030-01,-5', 'natural', /line 2, column 2: -5 is negative/],
    ['month,P1\n2030-01,80', 'percent', /No submarket is named "P1"/],
    ['month,P1\n2030-01,', undefined, /forecasts nothing/],
    [`month,${first.name}\n2030-01,0.8`, undefined, /Write 80, not 0.8/],
  ])('for %j', (text, kind, message) => {
    expect(() => read(text, kind)).toThrow(message);
  });

  test('for a month whose inflows the case gives, and accepted from the next', () => {
    const known = { ...study, inflows: { ...study.inflows, firstMonthM3s: [1, 1, 1] } };
    expect(() => read('month,P1\n2030-01,5', undefined, known)).toThrow(/Start it in 2030-02, since the case gives/);
    expect(read('month,P1\n2030-02,5', undefined, known).values[1]).toEqual([5, null, null]);
  });
});
