import { naturalFlows, pastFlows } from './flows.js';
import { register } from './register.js';
import { header, twelve } from './rows.js';

export function hydroFiles(study: number[], records: number) {
  const withdrawal = (plant: string, flow: string) => study.map((year) => `${year}  ${plant}${twelve(7, flow)}    1`);
  return {
    'hidr.dat': register(records),
    'vazoes.dat': naturalFlows(records),
    'vazpast.dat': [header('VAZOES PASSADAS', 3), pastFlows()],
    'ree.dat': [header('REES', 3), '   1 ALTO           1', '   2 BAIXO          2', ' 999'],
    'confhd.dat': [
      header('HIDRELETRICAS', 2),
      '    1 NASCENTE        1     2    1  60.00   EX      1     1981     2020',
      '    2 CACHOEIRA       2     0    1   0.00   EX      0     1981     2020',
      '    3 SÃO JOÃO        3     4    2  50.00   EE      1     1981     2020',
      '    4 FOZ             4     0    2   0.00   EX      1     1981     2020',
      '    5 LAGOA           5     6    2  80.00   EX      0     1981     2020',
      '    6 NOVA            6     0    2   0.00   NE      0     1981     2020',
      '  301 FICT.NASCENT    1   302    2  60.00   EX      0     1981     2020',
      '  302 FICT.CACHOEI    2     3    2   0.00   EX      0     1981     2020',
    ],
    'modif.dat': [
      header('MODIFICACOES', 2),
      ' USINA      1      NASCENTE',
      ' VAZMIN    15',
      ' VAZMINT    6 2030   20.00',
      " VMAXT     11 2030   90.000 '%'",
      " VMAXT      4 2031  100.000 '%'",
      ' USINA      3',
      " VOLMAX   1300.00 'h'",
      ' NUMMAQ     2 1',
      " VMINT      3 2030   10.000 '%'",
      ' USINA      4',
      ' CFUGA      9 2030  102.00',
      ' TURBMAXT   5 2030  300.00',
      ' TURBMAXT   6 2030   99999',
      ' TURBMINT   3 2030   10.00',
    ],
    'exph.dat': [
      header('EXPANSAO', 3),
      '   3 SAO JOAO                               10/2030   80.0   3  1',
      '9999',
      '   6 NOVA          5/2030       4     20.0',
      '                                            11/2030   25.0   1  1',
      '                                            12/2030   25.0   2  1',
      '9999',
    ],
    'dsvagua.dat': [
      header('USOS DA AGUA', 2),
      [withdrawal('  1', '-2.00'), withdrawal('  1', '0.50'), withdrawal('301', '-1.50'), '9999'],
    ],
    'ghmin.dat': [header('GERACAO MINIMA', 2), '  3   3 2030  0    20.0', '  3   7 2030  1    35.0', '999'],
    'curva.dat': [
      [header('PENALIZACAO', 1), '   0  11   1'],
      [header('CUSTO', 2), '   2       1500.00', ' 999'],
      [header('CURVA', 3), '   2', study.map((year) => `${year} ${twelve(6, '20.0')}`), '9999'],
    ],
  };
}
