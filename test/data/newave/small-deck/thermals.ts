import { header, right, twelve } from './rows.js';

export function thermalFiles(study: number[]) {
  const costs = (first: number) => study.map((_, year) => right((first + 2 * year).toFixed(2), 8)).join('');
  const minimums = (firstYear: string, later: string) => twelve(7, firstYear) + right(later, 7);
  return {
    'conft.dat': [
      header('TERMICAS', 2),
      '    1 CARVAO            1     EX      1',
      '    2 GAS               2     EX      2',
      '    3 GNL               2     EX      3',
      '    4 OLEO              1     NE      4',
    ],
    'term.dat': [
      header('CADASTRO', 2),
      `   1 CARVAO         100. 100.    5.00  10.00${minimums('30.00', '20.00')}`,
      `   2 GAS            150.  80.    0.00   0.00${minimums('0.00', '0.00')}`,
      `   3 GNL             60. 100.    0.00   0.00${minimums('0.00', '0.00')}`,
      `   4 OLEO           500. 100.    0.00   0.00${minimums('9.00', '9.00')}`,
    ],
    'expt.dat': [header('EXPANSAO', 2), '   4 POTEF    90.00  7 2030', '   2 GTMIN    25.00  5 2030  6 2030'],
    'manutt.dat': [header('MANUTENCAO', 2), '01EMPRESA          1CARVAO            1 21042030  20     60.00'],
    'clast.dat': [
      header('CLASSES', 2),
      `    1 CARVAO       Carvao    ${costs(80)}`,
      `    2 GAS          Gas       ${costs(200)}`,
      `    3 GNL          GNL       ${costs(300)}`,
      `    4 OLEO         Oleo      ${costs(700)}`,
      ' 9999',
      header('ALTERACOES', 2),
      '    2    250.00   4 2030   5 2030',
    ],
    'adterm.dat': [
      header('DESPACHO ANTECIPADO', 2),
      '    3  GNL           2',
      '                             30.00       20.00       10.00',
      '                              0.00        0.00        0.00',
      ' 9999',
    ],
    'gtminpat.dat': header('GTMIN POR PATAMAR', 2),
  };
}
