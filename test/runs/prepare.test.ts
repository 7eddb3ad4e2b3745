import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { InputError, quality, roll, status, train, verify } from '../../index.js';
import { hashesOf } from '../durability/hashes.js';
import { CASE, ROLL, TRAIN } from '../durability/small-runs.js';
import { interruptedAt } from '../durability/stopping.js';
import { cascata, inline, scratch } from '../runs.js';

const place = scratch();

describe('what a step would refuse is refused before anything is written', () => {
  test.for([
    ['equivalent reservoirs that the case does not name', roll, { ...ROLL, model: ['plants', 'ree'] }, /ree/i],
    ['every path of too large a tree', train, { ...TRAIN, paths: 'all', stages: 12 }, /--paths all takes up to/],
    ['the same in a study of quality', quality, { ...TRAIN, paths: 'all', openings: [2, 99] }, /--paths all takes/],
    [
      'the same in a bridge',
      roll,
      { ...ROLL, model: ['ree'], reeBy: 'submarket', reeOpenings: 2, paths: 'all', bridgeOpenings: 200 },
      /--paths all takes/,
    ],
  ])('%s', async ([, command, settings, cause]) => {
    const run = place();
    const error = await command(CASE, run, settings, inline).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
    expect(existsSync(run)).toBe(false);
  });

  test('and by a dry run', async () => {
    expect(await cascata(['roll', CASE, '--model', 'plants,ree', '--dry-run'])).toMatchObject({ code: 2, stdout: '' });
  });
});

describe('a folder whose run has solved nothing', () => {
  const abandoned = async (source = CASE) => {
    const run = place();
    await expect(roll(source, run, ROLL, interruptedAt('sampleTree', 1))).rejects.toThrow(/interrupted/);
    return run;
  };

  test("goes to another command, as if it were empty, and keeps the user's files", async () => {
    const [run, fresh] = [await abandoned(), place()];
    writeFileSync(join(run, 'notes.txt'), 'mine');
    for (const folder of [run, fresh]) await train(CASE, folder, { ...TRAIN, maxOrder: 0 }, inline);
    expect(hashesOf(run)).toEqual(hashesOf(fresh));
    expect(await verify(run)).toMatchObject({ ok: true });
    expect(readFileSync(join(run, 'notes.txt'), 'utf8')).toBe('mine');
  });

  test('takes the case as it has been corrected', async () => {
    const source = place();
    cpSync(CASE, source, { recursive: true });
    const run = await abandoned(source);
    const corrected = `${readFileSync(join(source, 'case.yaml'), 'utf8')}# Corrected.\n`;
    writeFileSync(join(source, 'case.yaml'), corrected);
    await roll(source, run, ROLL, inline);
    expect(readFileSync(join(run, 'inputs/case.yaml'), 'utf8')).toBe(corrected);
  });

  test('stays as it was when the other command is refused too', async () => {
    const run = await abandoned();
    await expect(roll(CASE, run, { ...ROLL, model: ['ree'] }, inline)).rejects.toThrow(InputError);
    expect(await status(run)).toMatchObject({ command: 'roll', state: 'interrupted' });
  });
});

test('a folder with as little as part of an iteration is not given to another command', async () => {
  const run = place();
  await expect(train(CASE, run, TRAIN, interruptedAt('backward', 1))).rejects.toThrow(/interrupted/);
  await expect(train(CASE, run, { ...TRAIN, paths: 3 }, inline)).rejects.toThrow(/other settings/);
});
