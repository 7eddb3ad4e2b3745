import * as xlsx from '@e965/xlsx';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { monthOf } from '../../../model/system/calendar.js';
import { readWithFiles, small } from '../case/cases.js';

const historyIn = (content: string | Uint8Array, { csv = 'flows.csv', ...changes } = {}) =>
  readWithFiles(small({ inflows: { history: { csv } }, ...changes }), { [csv.split('#')[0]]: content }).inflows.history;

/** A cell is a value, or a value and its format. */
function workbook(sheets: Record<string, unknown[][]>) {
  const book = xlsx.utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    const cells = rows.map((row) =>
      row.map((cell) => (Array.isArray(cell) ? { t: 'n', v: cell[0], z: cell[1] } : cell)),
    );
    xlsx.utils.book_append_sheet(book, xlsx.utils.aoa_to_sheet(cells), name);
  }
  return xlsx.write(book, { type: 'buffer', bookType: 'xlsx' });
}

/** Excel's numbers for 31 January and 28 February 1990. */
const SHEET = [
  ['Vazões'],
  [],
  ['Mês/Ano', 'Lake', 'Weir'],
  [[32904, 'mmm-yy'], [1234.5, '#,##0'], -2],
  [[32932, 'dd/mm/yyyy'], '0,25'],
];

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
  ['headed Mês/Ano, with units', 'Mês/Ano;Lake (m³/s);Weir [m3/s]\n01/1990;1234,5;-2\n02/1990;0,25;\n'],
  ['years have two digits', 'Período;Lake;Weir\njan/90;1234,5;-2\nFev-90;0,25;\n'],
  ['months are spelt out', 'data;Lake;Weir\njaneiro de 1990;1234,5;-2\nFevereiro de 1990;0,25;\n'],
  ['dated at the ends of months', 'data;Lake;Weir\n31/01/1990;1234,5;-2\n28/02/90;0,25;\n'],
  ['dated on the 5th, day first', 'date,Lake,Weir\n05/01/1990,1234.5,-2\n05/02/1990,0.25,\n'],
  ['dated on the 5th, month first', 'date,Lake,Weir\n1/5/1990,1234.5,-2\n2/5/1990,0.25,\n'],
  ['the year has a column, filled once', 'Ano;Mês;Lake;Weir\n1990;1;1234,5;-2\n;fev;0,25;\n'],
  [
    'a title looks like data',
    'Vazões,,\nData,20/12/2026,\n1990-01,7,7\nmonth,Lake,Weir\n1990-01,1234.5,-2\n1990-02,0.25,\n',
  ],
  [
    'units and totals frame the rows',
    'mes;Lake;Weir\n;m³/s;m³/s\n199001;1234,5;-2\n199002;0,25;\nTotal;1234,75;-2\nFonte: ONS\n',
  ],
  ['it has remarks', 'month,Lake,Status,Weir,Obs.\n1990-01,1234.5,checked,-2,wet, very\n1990-02,0.25,,\n'],
  ['it is a workbook', workbook({ Notes: [['Read me']], Flows: SHEET })],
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

const firstFlow = (csv: string, changes?: object) => historyIn(csv, changes).flowsM3s[0][0];

test.each([
  ['mês\tLake\tWeir\n01/01/1990\t1.676\t298\n', 1676],
  ['mês;Lake;Weir\n01/01/1990;1.676;298\n', 1676],
  ['mês,Lake,Weir\n01/1990,1.676,298\n02/1990,1.5,300\n', 1.676],
  ['mês,Lake,Weir\n01/1990,1.676,298\n02/1990,"1.860,5",300\n', 1676],
  ['month;Lake;Weir\n1990-01;1,676;298\n', 1.676],
  ['month,Lake,Weir\n1990-01,1.676,298\n', 1.676],
  ['decimal=,\nmês,Lake,Weir\n01/1990,1.676,298\n', 1676],
  ['decimal=.\nmês\tLake\tWeir\n01/1990\t1.676\t298\n', 1.676],
])('in %j the first number is %d', (csv, expected) => {
  expect(firstFlow(csv)).toBe(expected);
});

test.each([
  'mês,Lake,Weir\n01/01/1990,1.676,298\n',
  'month\tLake\tWeir\n1990-01\t1.676\t298\n',
  'month,Lake,Weir\n01/01/1990,1.676,298\n01/02/1990,1.860,300\n',
  'mês\tLake\tWeir\n01/1990\t1.676\t298.000\n',
])('%j leaves its numbers open, and is refused with both readings unless its case states the mark', (csv) => {
  expect(() => historyIn(csv)).toThrow('"decimal=." reads it as 1.676, and "decimal=," as 1676.');
  expect(firstFlow(csv, { decimalMark: ',' })).toBe(1676);
});

test('years of two digits run through the turn of the century, and end before the case begins', () => {
  expect(historyIn('mes;Lake;Weir\ndez/99;1;1\njan/00;2;2\n').firstMonth).toBe(monthOf(1999, 12));
  expect(historyIn('mes;Lake;Weir\njan/31;1;1\n').firstMonth).toBe(monthOf(1931, 1));
  expect(historyIn('mes;Lake;Weir\njan/29;1;1\n').firstMonth).toBe(monthOf(2029, 1));
});

test('a workbook with two such tables is refused until one is named, and its mistakes name the sheet', () => {
  const book = workbook({ Natural: SHEET, Old: [...SHEET, ['soon', 1, 2]] });
  expect(() => historyIn(book, { csv: 'flows.xlsx' })).toThrow('Name one: flows.xlsx#Natural or flows.xlsx#Old.');
  expect(historyIn(book, { csv: 'flows.xlsx#natural' }).flowsM3s).toHaveLength(2);
  expect(() => historyIn(book, { csv: 'flows.xlsx#Old' })).toThrow(
    'flows.xlsx#Old line 6, column 1: "soon" is not a month',
  );
  expect(() => historyIn(book, { csv: 'flows.xlsx#Naturl' })).toThrow('Did you mean "Natural"?');
});

test('a workbook that is cut short, too large once unpacked or of the old kind is refused as such', () => {
  expect(() => historyIn(workbook({ Flows: SHEET }).subarray(0, 900))).toThrow('is not a workbook that can be read');
  const swollen = zipSync({ 'xl/sharedStrings.xml': new Uint8Array(65 * 2 ** 20) }, { level: 1 });
  expect(() => historyIn(swollen)).toThrow('is over 64 MiB once unpacked');
  expect(() => historyIn(Buffer.from('d0cf11e0a1b11ae1', 'hex'))).toThrow('Save it as plain xlsx');
});

test('a long file of one repeated month is refused at its first repeat, before the fault at its end is reached', () => {
  const csv = `month,Lake,Weir\n${'1990-01,1,2\n'.repeat(20_000)}"`;
  expect(() => historyIn(csv)).toThrow('flows.csv line 3 (1990-01): Line 2 has this month too.');
});
