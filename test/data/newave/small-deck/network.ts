import { header, twelve } from './rows.js';

export function networkFiles(study: number[]) {
  /** The months before March of the first year are blank. */
  const table = (valueIn, afterStudy?) => [
    study.map((year, index) => `${year}  ${twelve(8, (season) => (index === 0 && season < 2 ? '' : valueIn(index)))}`),
    afterStudy ? `POS   ${twelve(8, afterStudy)}` : [],
  ];
  const pair = (codes: string, there: number, back: number) => [codes, table(() => there), '', table(() => back)];
  const byBlock = (indent: string, gap: string, width: number, values: string[]) =>
    study.map((year) => values.map((value, block) => indent + (block ? '    ' : year) + gap + twelve(width, value)));
  const factors = (key: string, ...values: string[]) => [key, byBlock('   ', '', 7, values)];
  return {
    'sistema.dat': [
      [header('PATAMARES DE DEFICIT', 3), '   2'],
      header('CUSTO DO DEFICIT', 3),
      '   1 SERRA       0 2000.00 5000.00    0.00    0.00 0.100 0.900 0.000 0.000',
      '   2 LITORAL     0 2000.00 5000.00    0.00    0.00 0.100 0.900 0.000 0.000',
      '  11 ENTRONC.    1',
      ' 999',
      header('INTERCAMBIOS', 3),
      [pair('   1   2', 80, 60), pair('   1  11', 99999, 99999), pair('   2  11', 50, 40), ' 999'],
      header('MERCADO', 3),
      ['   1', table((year) => 240 + 10 * year, 270), '   2', table((year) => 400 + 10 * year, 430), ' 999'],
      [header('GERACAO NAO SIMULADA', 3), '   2    1  EOLICA', table(() => 40), ' 999'],
    ],
    'c_adic.dat': [header('CARGAS ADICIONAIS', 2), '   1  BOMBAS', table(() => 10, 20), ' 999'],
    'patamar.dat': [
      [header('PATAMARES', 2), '  3'],
      [header('DURACAO', 3), byBlock('', '', 8, ['0.2000', '0.5000', '0.3000'])],
      header('CARGA', 4),
      [factors('   1', '1.3000', '1.0000', '0.8000'), factors('   2', '1.1500', '1.0000', '0.9000'), '9999'],
      [header('INTERCAMBIO', 5), factors('   1   2', '0.8500', '1.0000', '1.1000'), '9999'],
      [header('NAO SIMULADAS', 4), factors('   2   1', '0.7000', '1.0000', '1.2000')],
    ],
    'loss.dat': [
      ['HIDRO', 'TERMO', 'SUBMERCADO'].map((title) => [header(title, 2), ' 9999']),
      [header('INTERLIGACAO', 2), '    1    2', byBlock('      ', '   ', 6, ['.0200', '.0200', '.0200']), ' 9999'],
    ],
    'agrint.dat': [
      [header('AGRUPAMENTOS', 3), '   1   1   2  1.0000', '   1  11   2  1.0000', ' 999'],
      [header('LIMITES', 3), '   1   3 2030 12 2030    90.    100.    110.', ' 999'],
    ],
    're.dat': [
      [header('CONJUNTOS', 2), '  1     3   4', '999'],
      [header('LIMITES', 2), '  1  6 2030  8 2030 1          250.00', '999'],
    ],
    'restricao-eletrica.csv': [
      '& Exportação do litoral',
      'RE ; 7 ; 1.0ener_interc(2,1) + 0.5ger_usih(5)',
      'RE-HORIZ-PER ; 7 ; 2030/03 ; 2030/06',
      'RE-LIM-FORM-PER-PAT ; 7 ; 2030/03 ; 2030/12 ; 2 ; -1.1e30 ; 95.5',
    ],
  };
}
