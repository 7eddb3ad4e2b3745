/** What do 15% more load and the loss of a gas plant cost in a dry year? */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { loadCase, readMonths, removePlant, roll, scaleDemand, type Settings } from 'cascata';

const [folder = 'runs'] = process.argv.slice(2);
const settings: Settings = { months: 6, stages: 12, iterations: 4, monthlyIterations: 1, threads: 1 };

const base = loadCase(join(import.meta.dirname, 'cases/two-valleys'));
const stressed = removePlant(scaleDemand(base, 1.15), 'Gas');

const [before] = (await roll(base, join(folder, 'base'), settings)).results;
const [after] = (await roll(stressed, join(folder, 'stressed'), settings)).results;
console.log(`The change costs R$ ${Math.round(after.totalCost - before.totalCost)} in series ${after.series}.`);
assert(after.totalCost > before.totalCost);

for (const { month, cmoPerMwh, thermals } of await readMonths(join(folder, 'stressed'))) {
  console.log(`${month}: R$ ${cmoPerMwh.toFixed(2)}/MWh`);
  assert.deepEqual(
    thermals.map(({ name }) => name),
    ['Diesel'],
  );
}
