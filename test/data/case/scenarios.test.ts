import { expect, test } from 'vitest';
import { readScenarios } from '../../../data/case/inflows.js';
import { parseCase } from '../../../data/case/read.js';
import { small } from './cases.js';

const read = (csv: string) => readScenarios({ name: 'mine.csv', bytes: Buffer.from(csv) }, parseCase(small()).system);

test('scenarios keep their names and their order, and plants take the order of the system', () => {
  expect(read('Scenario;month;Weir;Lake\n1.5;2030-04;1;2,5\ndry;2030-03;0;1\n1.5;2030-03;3;4\n')).toEqual([
    {
      name: '1.5',
      plantM3s: [
        [4, 3],
        [2.5, 1],
      ],
    },
    { name: 'dry', plantM3s: [[1, 0]] },
  ]);
});

test.each([
  ['a,2030-04,1,2', 'line 2 (2030-04): Scenario a starts here. Start it in 2030-03.'],
  ['a,2030-03,1,', 'line 2, column 4: The cell under "Weir" is empty.'],
  ['a,2030-03,1,wet', 'line 2, column 4: "wet" under "Weir" is not a number.'],
  [',2030-03,1,2', 'line 2, column 1: Name the scenario in every row.'],
  ['a,2030-03,1,2\na,2030-05,1,2', 'line 3 (2030-05): No row for 2030-04'],
])('%j is refused at %s', (rows, message) => {
  expect(() => read(`scenario,month,Lake,Weir\n${rows}\n`)).toThrow(`mine.csv ${message}`);
});
