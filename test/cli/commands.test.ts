import { execFile } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { cascata, COMMAND, scratch } from '../runs.js';

const path = scratch();
const CASE = 'examples/cases/two-valleys';
const DIRECT = '--no-temporal --threads 1'.split(' ');
const SMALL = [...'--stages 4 --iterations 2 --paths 2 --openings 3'.split(' '), ...DIRECT];
const [number, hash] = [expect.any(Number), expect.stringMatching(/^[0-9a-f]{64}$/)];

async function json(...args: string[]) {
  const { code, stdout, stderr } = await cascata([...args, '--json']);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

test('inspect counts what a case holds', async () => {
  expect(await json('inspect', CASE)).toMatchObject({
    firstMonth: '2030-07',
    hydroPlants: 2,
    reservoirs: 1,
    thermals: 2,
    submarkets: 2,
    firstMonthNetDemandMw: 40 + 0.25 * 240 + 0.75 * 200,
    ignored: [],
  });
});

test('a training is resumed, simulated and exported, each with one JSON object', async () => {
  const run = path();
  const trained = await json('train', CASE, '--out', run, ...SMALL);
  const keys = { engine: 'direct', lowerBound: number, lpSolves: number, seconds: number, policyHash: hash };
  expect(trained).toMatchObject({ ...keys, iterations: 2 });
  expect(await json('resume', run, '--threads', '1')).toEqual(trained);
  const simulated = await json('simulate', run, '--scenarios', '4', ...DIRECT);
  expect(simulated).toMatchObject({ meanCost: number, halfWidth95: number, inflowSlackCost: number, scenarios: 4 });
  const exported = await json('export', run, '--format', 'excel', '--threads', '1');
  expect(exported.files).toEqual(expect.arrayContaining(['CMO_SBM.csv', 'CORTES.csv', 'CONVERGENCIA.csv']));
  expect(exported.files.filter((file) => !existsSync(join(exported.path, file)))).toEqual([]);
  expect(await json('report', run)).toMatchObject({ path: join(run, 'report.html') });

  const changed = await cascata(['train', CASE, '--out', run, ...SMALL, '--seed', '9']);
  expect(changed).toMatchObject({ code: 2, stderr: expect.stringContaining('--seed was not given and is now 9') });
});

test('a roll needs no --out, says where it went, and lists its results', async () => {
  const cwd = path();
  mkdirSync(cwd);
  const args = ['roll', 'example', '--months', '2', '--guide', '40', ...SMALL];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [COMMAND, ...args, '--json'], { cwd });
  expect(stderr).toContain(`Working in ${join('runs', 'example-roll')}`);
  expect(existsSync(join(cwd, 'runs/example-roll/result.json'))).toBe(true);
  const lane = { series: number, model: 'plants', months: 2, totalCost: number, decisionsHash: hash };
  expect(JSON.parse(stdout)).toMatchObject({
    engine: 'direct',
    results: [{ ...lane, finalStoredEnergyMwMonth: number }],
  });
});

test('a quality study gives its limits and their gap, after warning of implausible load', async () => {
  const args = ['--out', path(), '--trees', '2', '--scenarios', '4', '--demand-factor', '50', ...SMALL, '--json'];
  const { stdout, stderr } = await cascata(['quality', CASE, ...args]);
  expect(stderr).toMatch(/(demand|load)[^]*Working in/i);
  const { lowerLimit, upperLimit, gap } = JSON.parse(stdout);
  expect(gap).toBeCloseTo((upperLimit - lowerLimit) / upperLimit, 9);
});

test.for([
  ['case', 'hydros'],
  ['settings', 'iterations'],
])('the JSON Schema of a %s file knows its keys and no others', async ([file, key]) => {
  const schema = JSON.parse((await cascata(['schema', file])).stdout);
  expect(schema).toMatchObject({ additionalProperties: false, properties: { [key]: {}, $schema: {} } });
});
