import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { parseCase } from '../../../data/case/read.js';
import { loadCase } from '../../../data/load.js';
import { folderWith, gas, readWithFiles, small } from './cases.js';

const withCosts = (list: string) =>
  loadCase(
    folderWith({
      'case.yaml': stringify(small({ thermals: [{ ...gas, costPerMwh: 'COSTS' }] })).replace('COSTS', list),
    }),
  );

test.each([
  '[350,50, 360,75, 370,25]',
  '[350, 360,75]',
  '[350,05,360,75]',
  '[1.350,50, 1.360,75]',
  '{ months: [350,50, 360] }',
])('%s is refused for its decimal commas', (list) => {
  expect(() => withCosts(list)).toThrow(/line \d+, column \d+: "[\d.]+,\d+" may be one number with a decimal comma/);
});

test.each(['[350,50,360]', '[350, 50, 360]', '[350 ,50, 360]'])('%s is three months', (list) => {
  expect(withCosts(list).study.system.thermals[0].costPerMwh).toEqual([350, 50, 360]);
});

test('data that end before the study get a warning, and a constant or a year of values none', () => {
  const demand = { name: 'Town', netDemandMw: { csv: 'load.csv' }, deficitCostPerMwh: 1000 };
  const files = {
    'case.yaml': stringify(small({ submarkets: [demand] })),
    'load.csv': 'month,MW\n2030-03,90\n2030-04,95\n',
  };
  expect(loadCase(join(folderWith(files), 'case.yaml')).warnings).toEqual([
    `load.csv, column "MW", covers only 2 of the study's 12 months, to 2030-04. Its last value holds until 2031-02.`,
  ]);
  expect(withCosts('[1, 2, 3]').warnings).toEqual([expect.stringContaining('The list [1, 2, 3] covers only 3')]);
  expect(withCosts('50').warnings).toEqual([]);
  expect(withCosts('{ yearly: [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2] }').warnings).toEqual([]);
});

const HYDROS = `Usinas da bacia
Usina;Jusante;Volume máximo (hm³);Volume inicial;Produtibilidade;Engolimento;Potência (MW);Obs
Lake;Weir;200;100;2;50;;reformada
Weir;;;;0,5;;30;
`;

test('plants from tables make the case that the same plants written out make', () => {
  const files = {
    'hydros.csv': HYDROS,
    'thermals.csv': 'name,maxMw,costPerMwh\nGas,80,fuel.csv\n',
    'fuel.csv': 'month,Gas\n2030-03,50\n',
  };
  const tabled = small({ hydros: { csv: 'hydros.csv' }, thermals: [{ csv: 'thermals.csv' }] });
  expect(readWithFiles(tabled, files)).toEqual(parseCase(small()));
});

test.each([
  [HYDROS.replace('Lake;Weir', 'Lake;Wier'), 'hydros.csv line 3, column 2: No hydro plant is named "Wier"'],
  [HYDROS.replace('0,5', ''), 'hydros.csv line 4, column 5: This key is missing'],
  [
    HYDROS.replace('Engolimento', 'maxTurbindM3s'),
    'line 2, column 6: There is no such column as "maxTurbindM3s". Did you mean "maxTurbinedM3s"?',
  ],
])('a mistake in a table of plants is traced to its cell', (table, message) => {
  expect(() => readWithFiles(small({ hydros: { csv: 'hydros.csv' } }), { 'hydros.csv': table })).toThrow(message);
});
