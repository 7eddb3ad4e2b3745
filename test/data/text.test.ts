import { expect, test } from 'vitest';
import { decodeText } from '../../data/text.js';

const TEXT = 'São Simão, Três Marias\n';
const utf16be = (text: string) => Buffer.from(text, 'utf16le').swap16();

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-8 with accents apart from their letters', Buffer.from(TEXT.normalize('NFD'))],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
  ['UTF-16LE', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', utf16be(TEXT)],
  ['UTF-16BE with a mark', utf16be(`\ufeff${TEXT}`)],
])('%s gives the same text', (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test("Windows-1252's quotes, dash and euro sign are not control characters", () => {
  expect(decodeText(Uint8Array.of(0x93, 0x80, 0x96, 0x94))).toBe('“€–”');
});
