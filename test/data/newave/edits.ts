/** Changing a deck in memory, and reading it. */
import { expect } from 'vitest';
import { readDeck } from '../../../data/newave/deck.js';
import { deckOf } from '../../../data/newave/files.js';
import { InputError } from '../../../model/input-error.js';
import { smallDeck } from './small-deck.js';

export const SMALL = smallDeck();

export const read = (files) => readDeck(deckOf(files));

export const isText = (name: string) => !/^(hidr|vazoes)\.dat$/i.test(name);

export const textOf = (name: string, files = SMALL) => Buffer.from(files.get(name)).toString('latin1');

export const withFile = (name: string, content: string | Uint8Array, files = SMALL) =>
  new Map(files).set(name, typeof content === 'string' ? Buffer.from(content, 'latin1') : content);

export const without = (...names: string[]) => new Map([...SMALL].filter(([name]) => !names.includes(name)));

export function replaced(name: string, from: string | RegExp, to: string, files = SMALL) {
  expect(textOf(name, files)).toMatch(from);
  return withFile(name, textOf(name, files).replace(from, to), files);
}

/** With other values on some lines of dger.dat. */
export function withSettings(values: Record<number, number>, files = SMALL) {
  const set = (text: string, value?: number) =>
    value === undefined ? text : text.slice(0, 21) + String(value).padStart(4) + text.slice(25);
  const lines = textOf('dger.dat', files).split('\n');
  return withFile('dger.dat', lines.map((text, index) => set(text, values[index + 1])).join('\n'), files);
}

/** The message of the InputError that loading must end in. */
export function refusalOf(load: () => unknown): string {
  try {
    load();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  return expect.fail('The deck was accepted.');
}
