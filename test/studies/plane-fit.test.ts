import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { exampleCase } from '../../data/example/example.js';
import { cascata, scratch } from '../runs.js';

const folder = scratch();

test("inspect reports each plant's fit error, a plant that enters later included", async () => {
  const { hydros } = exampleCase().system;
  const generating = hydros.filter((plant) => plant.hydraulics && plant.maxGenerationMw.some((mw) => mw > 0));
  expect(generating.some(({ operatesFrom }) => operatesFrom > 0)).toBe(true);

  const out = folder();
  const { planeFit } = JSON.parse((await cascata(['inspect', 'example', '--json', '--out', out])).stdout);
  expect(planeFit.map(({ name }) => name)).toEqual(generating.map(({ name }) => name));
  expect(parse(readFileSync(`${out}/plane-fit.csv`), { columns: true, cast: true })).toEqual(planeFit);

  const [worst] = planeFit.toSorted((a, b) => b.rmsShare - a.rmsShare);
  const { stdout } = await cascata(['inspect', out]);
  expect(stdout).toContain(`most at ${worst.name}, by ${(100 * worst.rmsShare).toFixed(1)}%`);
});
