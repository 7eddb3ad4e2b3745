import { expect, test } from 'vitest';
import { exampleCase } from '../../data/example/example.js';
import { cascadeOf, sumUpstream } from '../../model/system/cascade.js';
import { inflowEnergyMw } from '../../model/system/energy.js';

const { system, inflows } = exampleCase();
const mean = (values: readonly number[]) => values.reduce((sum, value) => sum + value) / values.length;

test('the example is the same every time', () => {
  expect(exampleCase()).toEqual(exampleCase());
});

test('its rivers never run backwards', () => {
  const cascade = cascadeOf(system.hydros);
  expect(Math.min(...inflows.history.flowsM3s.flatMap((flows) => sumUpstream(cascade, flows)))).toBeGreaterThan(0);
});

test('its history has a drought: three years with under three quarters of the mean inflow energy', () => {
  const energy = inflows.history.flowsM3s.map((flows) => mean(inflowEnergyMw(system, 0, flows)));
  const stretches = energy.slice(35).map((_, start) => mean(energy.slice(start, start + 36)));
  expect(Math.min(...stretches)).toBeLessThan(0.75 * mean(energy));
});
