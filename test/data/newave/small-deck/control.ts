import { header, right, twelve } from './rows.js';

/** By line of arquivos.dat. The other lines name outputs. */
// prettier-ignore
const ROLES = {
  1: 'dger', 2: 'sistema', 3: 'confhd', 4: 'modif', 5: 'conft', 6: 'term', 7: 'clast', 8: 'exph', 9: 'expt',
  10: 'patamar', 18: 'manutt', 20: 'vazpast', 23: 'c_adic', 24: 'loss', 25: 'gtminpat', 28: 'dsvagua', 29: 'penalid',
  30: 'curva', 31: 'agrint', 32: 'adterm', 33: 'ghmin', 35: 'cvar', 36: 'ree', 37: 're',
};

export function controlFiles(study: number[], stations: number) {
  const monthly = (value) => study.map((year) => `${year} ${twelve(7, value)}`);
  return {
    'caso.dat': ['arquivos.dat'],
    'arquivos.dat': Array.from(
      { length: 37 },
      (_, index) => `${'ARQUIVO'.padEnd(28)}: ${ROLES[index + 1] ?? `saida${index + 1}`}.dat`,
    ),
    'dger.dat': settings(study, stations),
    'indices.csv': ['RESTRICAO-ELETRICA-ESPECIAL; ; restricao-eletrica.csv'],
    'cvar.dat': [
      header('CONSTANTE', 2),
      '        25.0   30.0',
      [header('ALFA', 2), monthly('20.0')],
      [header('LAMBDA', 2), monthly((season) => (season < 6 ? '10.0' : '50.0'))],
    ],
    'penalid.dat': [
      header('PENALIDADES', 2),
      ' DESVIO        5100.00',
      ' VAZMIN        2000.00',
      ' VAZMIN        2500.00                2',
      ' GHMIN         1800.00',
      ' TURBMN        1700.00',
      ' ELETRI        1600.00',
    ],
  };
}

function settings(study: number[], stations: number): string[] {
  const stated = {
    3: ['DURACAO DO PERIODO', 1],
    4: ['ANOS DO ESTUDO', study.length],
    6: ['MES INICIAL', 3],
    7: ['ANO INICIAL', study[0]],
    9: ['ANOS POS', 1],
    20: ['ORDEM MAXIMA', 2],
    21: ['INICIO DO HISTORICO', 1981, stations === 600 ? '   1' : '   0'],
    22: ['VOLUME POR USINA', 1],
    24: [' POR REE', 40, '.   70.0'],
    26: ['TAXA DE DESCONTO', 10, '.'],
    33: ['ANOS DE MANUTENCAO', 1],
    34: ['TENDENCIA', 2],
    37: ['PERDAS', 1],
    40: ['DURACAO POR ANO', 1],
    41: ['USOS DA AGUA', 1],
    43: ['CURVA', 1],
    47: ['AGRUPAMENTOS', 1],
    51: ['CARGA ADICIONAL', 1],
    55: ['DESPACHO ANTECIPADO', 1],
    56: ['AJUSTA ADTERM', 1],
    57: ['GHMIN', 1],
    61: ['CVAR', 1],
    64: ['RESTRICOES ELETRICAS', 1],
    79: ['VMAXT SAZONAL', 1],
    87: ['TURBINAMENTO', 1],
    91: ['REST.ELETRI ESPECIAIS', 1],
    92: ['FUNCAO DE PROD. UHE', 1],
    93: ['CANAL DE DESVIO', 0],
  };
  return Array.from({ length: 93 }, (_, index) => {
    const [label, value, rest = ''] = stated[index + 1] ?? ['OPCAO', 0];
    return index === 0 ? 'Dois rios, março de 2030' : label.padEnd(21) + right(value, 4) + rest;
  });
}
