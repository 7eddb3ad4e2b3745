/** A text file of a deck, read from top to bottom. Blank lines are passed over. */
import { decodeText } from '../text.js';
import { readRecord, refuse, type Columns, type Field, type Line, type Values } from './fields.js';
import type { DeckFile } from './files.js';

const DOS_END_OF_FILE = '\x1a';
const TERMINATOR = /^\s*9{3,4}$/;
const STARTS_WITH_DIGIT = /^\s*\d/;

export function linesOf({ name, bytes }: DeckFile): Line[] {
  const texts = decodeText(bytes)
    .replaceAll(DOS_END_OF_FILE, '')
    .split(/\r*\n|\r/);
  if (texts.length > 1 && texts.at(-1) === '') texts.pop();
  const lines = texts.map((text, index) => ({ file: name, number: index + 1, text: text.trimEnd() }));
  const binary = lines.find(({ text }) => text.includes('\0'));
  if (binary) refuse(binary, undefined, 'this is binary data, not text. Restore the file from the original deck.');
  return lines;
}

export function refuseTruncated(lines: readonly Line[], expected: string): never {
  return refuse(lines[lines.length - 1], undefined, `the file ends before ${expected}. Restore what was cut off.`);
}

/**
 * The lines of a file in which position gives meaning. Blank lines count, unless leaving them out is what brings the
 * `landmark` to its usual line.
 */
export function positionalLines(file: DeckFile, landmark: RegExp, usualLine: number): Line[] {
  const lines = linesOf(file);
  const filled = lines.filter(({ text }) => text !== '');
  return landmark.test(filled.at(usualLine - 1)?.text ?? '') ? filled : lines;
}

/** Where an entry of dger.dat or arquivos.dat stands: its label, and the line that it usually has, if releases agree. */
export type Place = readonly [label: RegExp, usualLine?: number];

/** In capitals, without accents, blanks or punctuation, in all of which decks differ. */
export function plainLabel({ text }: Line, [from, to]: Columns): string {
  const label = text.slice(from - 1, to).normalize('NFD');
  return label.toUpperCase().replace(/[^A-Z0-9]/g, '');
}

/**
 * The line of each entry. Releases add lines, so an entry is found by its label. But labels are comments, which can be
 * blank or reworded: an entry whose label is nowhere is counted from the last one found, unless that leads to the line
 * of another. `places` are in their usual order.
 */
export function linesByLabel<Key extends string>(
  lines: readonly Line[],
  labelOf: (line: Line) => string,
  places: Readonly<Record<Key, Place>>,
): Partial<Record<Key, Line>> {
  const labels = lines.map(labelOf);
  const entries = Object.entries<Place>(places);
  const isLabelled = (index: number) => entries.some(([, [label]]) => label.test(labels.at(index) ?? ''));
  const found: Partial<Record<string, Line>> = {};
  let shift = 0;
  for (const [key, [label, usualLine]] of entries) {
    const expected = (usualLine ?? 1) - 1 + shift;
    const nearest = [...labels.keys()]
      .filter((index) => label.test(labels[index]))
      .sort((a, b) => Math.abs(a - expected) - Math.abs(b - expected))
      .at(0);
    if (nearest === undefined) {
      if (usualLine && expected >= 0 && !isLabelled(expected)) found[key] = lines.at(expected);
      continue;
    }
    found[key] = lines[nearest];
    if (usualLine) shift = nearest + 1 - usualLine;
  }
  return found;
}

export interface Cursor {
  /** The next line, which stays to be read. */
  readonly peek: () => Line | undefined;
  readonly next: (expected: string) => Line;
  /** Passes over comment lines, but never over one that starts as a record does. */
  readonly header: (count: number, record?: RegExp) => void;
  /** The lines up to a 999 or 9999, which is passed over. The caller may read further lines between two of these. */
  readonly section: (end?: 'terminator' | 'terminatorOrEnd') => Generator<Line>;
  /** A section of records of one kind. */
  readonly records: <F extends Record<string, Field<unknown>>>(
    fields: F,
    end?: 'terminator' | 'terminatorOrEnd',
  ) => Values<F>[];
  readonly skipRest: () => void;
  readonly hasUnreadRecords: () => boolean;
}

export function cursorOf(file: DeckFile): Cursor {
  const all = linesOf(file);
  const lines = all.filter(({ text }) => text !== '');
  let position = 0;
  const peek = () => lines.at(position);
  const next = (expected: string) => lines.at(position++) ?? refuseTruncated(all, expected);

  const header = (count: number, record = STARTS_WITH_DIGIT) => {
    const before = position > 0 ? lines[position - 1].number : 0;
    if (all.length < before + count || lines.length === 0) refuseTruncated(all, 'the end of a header');
    for (let left = count; left > 0 && peek() && !record.test(lines[position].text); left--) position++;
  };
  const section: Cursor['section'] = function* (end = 'terminator') {
    while (end === 'terminator' || peek()) {
      const line = next('the 999 or 9999 that closes this section');
      if (TERMINATOR.test(line.text)) return;
      yield line;
    }
  };
  return {
    peek,
    next,
    header,
    section,
    records: (fields, end) => Array.from(section(end), (line) => readRecord(line, fields)),
    skipRest: () => {
      position = lines.length;
    },
    hasUnreadRecords: () =>
      lines.slice(position).some(({ text }) => STARTS_WITH_DIGIT.test(text) && !TERMINATOR.test(text)),
  };
}
