import { expect, test } from 'vitest';
import { indexByReference } from '../../../model/system/names.js';

const indexOf = indexByReference('plant', [
  { code: 5, name: 'Três Marias' },
  { code: 6, name: '5' },
  { code: 7, name: 'Salto' },
  { code: 8, name: 'SALTO' },
]);

test('a code comes before a name, and an exact name before one in other letters', () => {
  expect([6, '5', 'SALTO', ' tres  MARIAS'].map(indexOf)).toEqual([1, 0, 3, 0]);
});

test.each([
  ['salto', 'Use its code: 7 or 8.'],
  ['Tres Maria', 'Did you mean "Três Marias"?'],
  [9, 'No plant has the code 9.'],
])('%s is refused with the way out', (reference, message) => {
  expect(() => indexOf(reference)).toThrow(message);
});
