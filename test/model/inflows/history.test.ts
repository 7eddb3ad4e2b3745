import { expect, test } from 'vitest';
import { historicalSeries, usableYears } from '../../../model/inflows/history.js';
import { monthOf } from '../../../model/system/calendar.js';
import { fit, historyOf, studyOf } from './studies.js';

/** October 1950 to September 1970, with a gap in March 1960; the study starts in October. */
const GAP = monthOf(1960, 3) - monthOf(1950, 10);
const history = historyOf(240, (month) => [month, month === GAP ? null : 1000], monthOf(1950, 10));
const study = studyOf([2, 0], { history }, monthOf(2030, 10));
const model = fit(study, { maxOrder: 1, annualTerm: false });

test("a series has each plant's own inflows, and the basin's month before as its lag", () => {
  const { lags, inflows } = historicalSeries(study, model, 1952, 2);
  expect([...lags]).toEqual([1023]);
  expect(inflows.map(({ plantM3s, basinM3s }) => [...plantM3s, ...basinM3s])).toEqual([
    [24, 1000, 1024],
    [25, 1000, 1025],
  ]);
});

test("the history's first series takes monthly means as lags", () => {
  expect([...historicalSeries(study, model, 1950, 1).lags]).toEqual([1000 + (11 + 239) / 2]);
});

test('usable years avoid the gap and the end', () => {
  expect(usableYears(study, 72)).toEqual([1950, 1951, 1952, 1953, 1960, 1961, 1962, 1963, 1964]);
});

test.each([
  [1949, 72, /runs from 1950-10 to 1970-09\. Usable years: 1950 to 1953, 1960 to 1964\./],
  [1965, 72, /runs from 1950-10 to 1970-09/],
  [1955, 72, /a gap at P2 in 1960-03/],
  [1950, 500, /No year has that many/],
])('series %i of %i months is refused with the cause', (year, months, message) => {
  expect(() => historicalSeries(study, model, year, months)).toThrow(message);
});
