import { expect, test } from 'vitest';
import { monthOf } from '../../../model/system/calendar.js';
import { readWithFiles, small } from './cases.js';

const historyIn = (csv: string | Uint8Array) =>
  readWithFiles(small({ inflows: { history: { csv: 'flows.csv' } } }), { 'flows.csv': csv }).inflows.history;

const CLEAN = 'month,Lake,Weir\n1990-01,1234.5,-2\n1990-02,0.25,\n';
const BRAZILIAN = 'Mês;Lake;Weir\r\n01/01/1990;1.234,5;-2\r\n01/02/1990;0,25;\r\n';

test.each([
  ['clean', CLEAN],
  ['semicolons and decimal commas', BRAZILIAN],
  ['Latin-1', Buffer.from(BRAZILIAN, 'latin1')],
  ['UTF-8 with a byte-order mark', `\ufeff${BRAZILIAN}`],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['quoted decimal commas', 'month,Lake,Weir\njan/1990,"1234,5",-2\nfev/1990,"0,25",NA\n'],
  ['a title, blank lines and spaces', 'Inflows\n\n month , lake , WEIR \n\n1990-01, 1234.5 ,-2\n1990-02,0.25,-\n,,\n'],
  ['codes, in another order, newest first', '2,date,1\n,1990-02-01,0.25\n-2,1990-01-01,1234.5\n'],
])('a history reads the same when %s', (_, csv) => {
  expect(historyIn(csv)).toEqual({
    firstMonth: monthOf(1990, 1),
    flowsM3s: [
      [1234.5, -2],
      [0.25, null],
    ],
  });
});

test.each([
  ['month;Lake;Weir\n1990-01;1.234;2\n', 'line 2, column 2: "1.234" under "Lake" may have a decimal mark or'],
  ['month;Lake;Weir\n1990-01;0,5;0.5\n', 'line 2, column 3: "0.5" under "Weir" is not a number like 1234,5'],
  ['month,Lake,Weir\n1990-01,1,5,2\n', 'line 2, column 4: This cell has no heading.'],
  ['month,Lake,Weir\n1990-01,1\n', 'line 2, column 3: The row ends before the header does.'],
  ['month,Lake,Weir\n03/04/1990,1,2\n', 'line 2, column 1: "03/04/1990" is not a month'],
  ['month,Lake,Weir\n1990-01,1,2\n1990-03,1,2\n', 'line 3 (1990-03): No row for 1990-02'],
  ['month,Lake,Weir\n1990-01,1,2\n1990-01,1,2\n', 'line 3 (1990-01): Line 2 has this month too.'],
  ['month,Lake,Wier\n1990-01,1,2\n', 'line 1, column 3: No hydro plant is named "Wier". Did you mean "Weir"?'],
  ['month,Lake\n1990-01,1\n', 'line 1: Weir has no column.'],
  ['month,Lake,Weir\n1990-01,"1,2\n', 'line 2: A quotation mark is not closed.'],
  ['1990-01,1,2\n', 'line 1: No header found.'],
])('%j is refused at %s', (csv, message) => {
  expect(() => historyIn(csv)).toThrow(`flows.csv ${message}`);
});
