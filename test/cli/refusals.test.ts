import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeSmallDeck } from '../data/newave/small-deck.js';
import { cascata, scratch } from '../runs.js';

const path = scratch();

async function refusal(...args: string[]) {
  const { code, stdout, stderr } = await cascata(args);
  expect({ code, stdout }, stderr).toEqual({ code: 2, stdout: '' });
  expect(stderr).not.toMatch(/^\s+at /m);
  return stderr;
}

/** Writes `text` into the first plant's record, from a column that counts from 1. */
const overwrite = (column: number, text: string) => (file: string) => {
  const lines = readFileSync(file, 'latin1').split('\n');
  lines[2] = lines[2].slice(0, column - 1) + text + lines[2].slice(column - 1 + text.length);
  writeFileSync(file, lines.join('\n'), 'latin1');
};

test.for([
  ['missing', 'sistema.dat', rmSync, /sistema\.dat/i],
  ['truncated', 'hidr.dat', (file) => truncateSync(file, 1000), /hidr\.dat.*bytes/i],
  ['malformed', 'confhd.dat', overwrite(26, '  x2'), /confhd\.dat line 3, columns 26-29.*x2/i],
  ['cyclic', 'confhd.dat', overwrite(26, '   1'), /confhd\.dat line 3.*NASCENTE/i],
])('a deck with a %s %s is refused with its place, and leaves nothing behind', async ([, name, damage, message]) => {
  const [deck, out] = [writeSmallDeck(path()), path()];
  const file = readdirSync(deck).find((each) => each.toLowerCase() === name);
  damage(join(deck, file));
  expect(await refusal('roll', deck, '--out', out, '--json')).toMatch(message);
  expect(existsSync(out)).toBe(false);
});

test.for([
  ['rol example', 'roll'],
  ['train example --iteratons 3', '--iterations'],
  ['train example --preset quik', '"quick"'],
  ['train examples/cases/two-valleys --dry-run --remove Disel', '"Diesel"'],
])('"cascata %s" suggests %s', async ([line, suggestion]) => {
  expect(await refusal(...line.split(' '))).toContain(`Did you mean ${suggestion}?`);
});

test("--out that is a file, or a folder of the user's, is refused and left as it was", async () => {
  const folder = path();
  mkdirSync(folder);
  writeFileSync(join(folder, 'notes.txt'), 'mine');
  expect(await refusal('train', 'example', '--out', folder)).toContain('notes.txt');
  expect(await refusal('train', 'example', '--out', join(folder, 'notes.txt'))).toContain('a file');
  expect([readdirSync(folder), readFileSync(join(folder, 'notes.txt'), 'utf8')]).toEqual([['notes.txt'], 'mine']);
});
