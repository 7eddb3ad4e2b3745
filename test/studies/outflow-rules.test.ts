import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readOutflowRules } from '../../data/case/outflow-rules.js';
import { audit, backtest, readMonths, roll, verify } from '../../index.js';
import { inline, scratch } from '../runs.js';
import { ROLL, valley } from '../runs/valley.js';
import { deck } from './decks.js';

const place = scratch();
const HEADER = 'reservoir,plant,months,fromPercent,toPercent,minOutflowM3s,maxOutflowM3s,band\n';

function rules(rows: string) {
  const path = `${place()}.csv`;
  writeFileSync(path, HEADER + rows);
  return path;
}

const outflow = ({ turbinedM3s, spilledM3s }) => turbinedM3s + spilledM3s;

test("in a backtest, the band at a month's start sets its limits", async () => {
  const run = place();
  // Upper starts half full, and 90 m³/s take it under 40% within the month.
  const outflowRules = rules('Upper,,,40,100,90,,normal\nUpper,,,0,40,,3,restricted\n');
  await backtest([deck(1), deck(2), deck(3)], run, { paths: 2, iterations: 2, outflowRules }, inline);
  const [january, february] = (await readMonths(run)).map(({ hydros }) => outflow(hydros[0]));
  expect(january).toBeCloseTo(90, 6);
  expect(february).toBeCloseTo(3, 6);
  const held = { name: 'Upper', band: 'restricted', maxM3s: 3, storedPercent: (100 * (200 + 11 - 90)) / 400 };
  expect((await audit(run, { month: '2030-02' })).outflowRules).toMatchObject([held]);
  expect(await verify(run)).toMatchObject({ ok: true });
});

test('in a roll, a limit that cannot be kept is paid for, the floor pays it too, and other rules are another run', async () => {
  const [run, settings] = [place(), { ...ROLL, months: 2, foresight: true }];
  const outflowRules = rules('Lake+Side,Mill,fev-mar,,,,1,\n');
  const [{ totalCost, foresightCost }] = (await roll(valley(), run, { ...settings, outflowRules }, inline)).results;
  const missed = async (month) => (await audit(run, { month })).slack.find(({ kind }) => kind === 'maxOutflow');
  expect(await missed('2030-01')).toBeUndefined();
  const { shortfall, cost } = await missed('2030-02');
  expect(shortfall).toBeCloseTo(outflow((await readMonths(run))[1].hydros[2]) - 1, 6);
  expect(foresightCost).toBeGreaterThan(0.9 * cost);
  expect(foresightCost).toBeLessThanOrEqual(totalCost * (1 + 1e-9));
  expect(await verify(run)).toMatchObject({ ok: true });
  await expect(roll(valley(), run, settings, inline)).rejects.toThrow('other outflow rules');
});

test.each([
  ['Mouth,,,0,50,10,,', 'line 2, column 1: Mouth is run-of-river'],
  ['Upper,Mouht,,0,50,10,,', 'line 2, column 2: No hydro plant is named "Mouht"'],
  ['Upper,,13,0,50,10,,', 'line 2, column 3: "13" are not months'],
  ['Upper,,,50,20,10,,', 'line 2, column 5: The band from 50 to 20% is empty.'],
  ['Upper,,,0,50,10,5,', 'line 2, column 6: The minimum outflow is above the maximum.'],
  ['Upper,,12-4,0,50,10,,\nUpper,,4,40,60,20,,', 'line 3, column 4: This band overlaps that of line 2.'],
  ['Upper,,,0,0.2,10,,\nUpper,,,0.2,0.6,20,,', 'Write 60, not 0.6'],
])('%j is refused: %s', (rows, cause) => {
  const file = { name: 'rules.csv', bytes: Buffer.from(HEADER + rows) };
  expect(() => readOutflowRules(file, deck(1).system.hydros)).toThrow(cause);
});
