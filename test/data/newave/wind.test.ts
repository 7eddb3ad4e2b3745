import { describe, expect, test } from 'vitest';
import { at } from '../../../model/system/calendar.js';
import { read, refusalOf, replaced, SMALL, textOf, withFile, withSettings } from './edits.js';

const SWITCH = 86;
const clean = read(SMALL).system;

/** 5 and 7 m/s in two years of history, but 5 and 20 in March. A third year lies outside the history. */
const winds = (keyword: string, station: number) =>
  [5, 7, 9].flatMap((speed, year) =>
    Array.from({ length: 12 }, (_, season) => {
      const month = `${2000 + year}/${season + 1}`;
      return `${keyword};${station};${month};${month};${year === 1 && season === 2 ? 20 : speed};0`;
    }),
  );

/** 100 MW in 2030 and 200 in 2031, but not in June 2030. The curve gives 0.3 at 5 m/s and 0.5 at 7. */
const FORMS = {
  'EOLICA-CADASTRO': [
    'EOLICA-CADASTRO;1;Dunas;;1',
    'EOLICA-CADASTRO-CONJUNTO-AEROGERADORES;1;1;Dunas I;25',
    'EOLICA-CONJUNTO-AEROGERADORES-POTENCIAEFETIVA-PERIODO;1;1;2030/01;2030/12;4',
    'EOLICA-CONJUNTO-AEROGERADORES-POTENCIAEFETIVA-PERIODO;1;1;2031/01;2031/12;8',
    'EOLICA-SUBMERCADO;1;2',
    'EOLICA-CONFIGURACAO-PERIODO;1;2030/06;2030/06;naoexiste',
    'EOLICA-FUNCAO-PRODUCAO-VENTO-POTENCIA-LINEAR-PU-PERIODO;1;2030/01;2031/12;-0.2;0.1',
    'EOLICA-GERACAO-PROFUNDIDADE-PERIODO-PATAMAR;1;2030/04;2030/04;1;0.5',
    'EOLICA-HISTORICO-VENTO-HORIZONTE;2000/01;2002/01',
    ...winds('EOLICA-HISTORICO-VENTO', 1),
  ],
  'PARQUE-EOLICO-EQUIVALENTE-CADASTRO': [
    'PEE-CAD;1;Dunas',
    'PEE-POT-INST-PER;1;2030/01;2030/12;100',
    'PEE-POT-INST-PER;1;2031/01;2031/12;200',
    'PEE-SUBM;1;2',
    'PEE-CONFIG-PER;1;2030/06;2030/06;naoexiste',
    'PEE-FPVP-LIN-PU-PER;1;2030/01;2031/12;-0.2;0.1',
    'PEE-GER-PROF-PER-PAT;1;2030/04;2030/04;1;0.5',
    'PEE-POSTO;1;8',
    'VENTO-HIST-HORIZ;2000/01;2002/01',
    ...winds('VENTO-HIST', 8),
  ],
};

function windy(keyword = 'EOLICA-CADASTRO') {
  const indexed = withFile('indices.csv', `${textOf('indices.csv')}${keyword}; ; ventos.csv\n`);
  return withSettings({ [SWITCH]: 1 }, withFile('ventos.csv', FORMS[keyword].join('\n'), indexed));
}

test.each(Object.keys(FORMS))("a farm listed under %s lowers its submarket's load by its mean", (keyword) => {
  const { submarkets } = read(windy(keyword)).system;
  const windMw = (t: number) =>
    at(clean.submarkets[1].netDemandMw, t).map((mw, block) =>
      Number((mw - at(submarkets[1].netDemandMw, t)[block]).toFixed(6)),
    );
  expect([0, 1, 2, 3, 10, 22, 24].map(windMw)).toEqual([
    [65, 65, 65], // March: the mean of 0.3 and, at 20 m/s, full power
    [20, 40, 40],
    [40, 40, 40],
    [0, 0, 0],
    [80, 80, 80],
    [80, 80, 80], // After the study, its last year again
    [130, 130, 130],
  ]);
  expect(submarkets[0]).toEqual(clean.submarkets[0]);
});

test('with the switch off the files are not read, and a note says so', () => {
  const { system, ignored } = read(withSettings({ [SWITCH]: 0 }, windy()));
  expect(system).toEqual(clean);
  expect(ignored).toContain('indices.csv: these files are not read (ventos.csv).');
});

describe('wind is never lost in silence', () => {
  const refusal = (files) => refusalOf(() => read(files));

  test('when the switch is on and no file has it', () => {
    expect(refusal(withSettings({ [SWITCH]: 1 }))).toMatch(/^dger.dat line 86: .*names no file of wind farms/);
  });

  test.each([
    [/.*POTENCIAEFETIVA.*\n/g, '', 'wind farm 1 has no installed power'],
    [/.*SUBMERCADO.*\n/, '', 'wind farm 1 has no submarket'],
    ['SUBMERCADO;1;2', 'SUBMERCADO;1;11', 'submarket 11 is not a real one'],
    ['2031/12;-0.2', '2030/12;-0.2', 'wind farm 1 has no power curve for 2031-01'],
    ['2000/01;2002/01', '2000/01;2000/04', 'no history of winds for month 4'],
    ['EFETIVA-PERIODO;1', 'EFETIVA-PERIODO;2', 'wind farm 2 is not in the register'],
    ['EOLICA-CONFIGURACAO-PERIODO', 'EOLICA-CORTE', '"EOLICA-CORTE" is not a kind of record that is read'],
  ])('when %s becomes %j', (from, to, cause) => {
    expect(refusal(replaced('ventos.csv', from, to, windy()))).toMatch(new RegExp(`^ventos.csv line \\d+.*${cause}`));
  });
});
