/** A policy's convergence, cuts and curves. `keys` tell apart the trainings of a run that has many. */
import type { Convergence } from '../../run/records.js';
import { monthCurves, type MonthCurves } from '../curves.js';
import { monthCuts, type CutVariable, type StoredMonth } from '../cuts.js';
import { tableOf, type ColumnType, type Row, type Table, type Tables } from '../table.js';
import { STAGE_COLUMNS, stageCells } from './names.js';
import { MILLION } from './variables.js';

const keyColumns = (keys: readonly string[]) => Object.fromEntries(keys.map((key) => [key, 'int'] as const));

export interface Trained {
  readonly keys: readonly number[];
  readonly convergence: readonly Convergence[];
  /** By iteration, since the training began. */
  readonly seconds: ReadonlyMap<number, number>;
}

export function convergenceTable(keys: readonly string[], trainings: AsyncIterable<Trained>): Table {
  async function* rows(): AsyncGenerator<Row[]> {
    for await (const { keys, convergence, seconds } of trainings) {
      yield convergence.map(({ iteration, lowerBound, meanPathCost, exactCost = meanPathCost }, i) => {
        const before = i > 0 ? convergence[i - 1].lowerBound : 0;
        const spent = (seconds.get(iteration) ?? NaN) - (iteration > 1 ? (seconds.get(iteration - 1) ?? NaN) : 0);
        return [
          ...keys,
          iteration,
          lowerBound / MILLION,
          before === 0 ? null : (100 * (lowerBound - before)) / Math.abs(before),
          exactCost === undefined ? null : exactCost / MILLION,
          Number.isNaN(spent) ? null : spent,
        ];
      });
    }
  }
  return tableOf(
    { ...keyColumns(keys), iteracao: 'int', zinf: 'double', delta_zinf: 'double', zsup: 'double', tempo: 'double' },
    rows(),
  );
}

const KINDS: Record<CutVariable['kind'], { readonly kind: string; readonly unit: string }> = {
  volume: { kind: 'VARM', unit: 'R$/hm3' },
  inflow: { kind: 'QINC', unit: 'R$/(m3/s)' },
  commitment: { kind: 'GTER', unit: 'R$/MW' },
  shortfall: { kind: 'VIOL', unit: 'R$/MWmes' },
};

export type Policies = () => AsyncIterable<{
  readonly keys: readonly number[];
  readonly months: readonly StoredMonth[];
}>;

/** A table whose rows begin with the keys and the stage, and go on with `columns`. */
function monthly(keys: readonly string[], policies: Policies) {
  return (columns: Record<string, ColumnType>, rowsOf: (month: StoredMonth) => Iterable<Row>): Table => {
    function* after(start: Row, rows: Iterable<Row>) {
      for (const row of rows) yield [...start, ...row];
    }
    async function* parts() {
      for await (const { keys, months } of policies()) {
        for (const month of months)
          yield after(
            [...keys, ...stageCells(month.model.system.firstMonth + month.row.t, month.stage)],
            rowsOf(month),
          );
      }
    }
    return tableOf({ ...keyColumns(keys), ...STAGE_COLUMNS, ...columns }, parts());
  };
}

const VARIABLE_COLUMNS = { tipo_coeficiente: 'string', codigo: 'int', mes_relativo: 'int', patamar: 'int' } as const;
const CONSTANT_CELLS = ['RHS', null, 0, 0];
const variableCells = ({ kind, code, monthOffset, block = 0 }: CutVariable) => [
  KINDS[kind].kind,
  code,
  monthOffset,
  block,
];

export function cutTables(keys: readonly string[], policies: Policies): Tables {
  const table = monthly(keys, policies);
  return {
    CORTES: table({ indice_corte: 'int', ...VARIABLE_COLUMNS, unidade: 'string', valor: 'double' }, coefficientRows),
    CORTES_CONSTANTE: table(
      { fator_desconto: 'double', unidade: 'string', valor: 'double' },
      ({ model, mustRunCost }) => [[model.system.monthlyDiscount, 'R$', mustRunCost]],
    ),
  };
}

function* coefficientRows(stored: StoredMonth): Generator<Row> {
  const { variables, cuts } = monthCuts(stored);
  const labels = variables.map((variable) => [...variableCells(variable), KINDS[variable.kind].unit]);
  for (const [index, { intercept, slopes }] of cuts.entries()) {
    yield [index + 1, ...CONSTANT_CELLS, 'R$', intercept];
    for (const [i, label] of labels.entries()) yield [index + 1, ...label, slopes[i]];
  }
}

export function curveTables(keys: readonly string[], policies: Policies): Tables {
  const table = monthly(keys, policies);
  const range = { limite_inferior: 'double', limite_superior: 'double', valor: 'double' } as const;
  const curve = {
    tipo_curva: 'string',
    codigo: 'int',
    nome: 'string',
    meses_afluencia: 'int',
    unidade: 'string',
  } as const;
  return {
    CURVAS: table({ indice_curva: 'int', ...curve, ...range }, (month) => monthCurves(month).flatMap(segmentRows)),
    CURVAS_TERMOS: table({ indice_curva: 'int', ...VARIABLE_COLUMNS, ...range }, (month) =>
      monthCurves(month).flatMap(termRows),
    ),
  };
}

const CURVE_KINDS = { system: 'SIN', region: 'REGIAO', submarket: 'SBM', river: 'RIO', floor: 'PISO', own: 'PROPRIA' };

function segmentRows({ curves }: MonthCurves): Row[] {
  return curves.flatMap(({ kind, code = null, name, outlookMonths, unit, segments }, index) => {
    const curve = [index + 1, CURVE_KINDS[kind], code, name, outlookMonths, unit.replace('month', 'mes')];
    return segments.map(({ upTo, slope }, k) => [...curve, k > 0 ? segments[k - 1].upTo : null, upTo, slope]);
  });
}

/** The linear part stands as curve 0. */
function termRows({ variables, linear, curves }: MonthCurves): Row[] {
  return [linear, ...curves.map(({ stock }) => stock)].flatMap(({ constant, terms }, index) => [
    [index, ...CONSTANT_CELLS, null, null, constant],
    ...terms.map(({ variable, weight, band }) => [
      index,
      ...variableCells(variables[variable]),
      band?.from ?? null,
      band?.to ?? null,
      weight,
    ]),
  ]);
}
