/** A policy's convergence and cuts. `keys` tell apart the trainings of a run that has many. */
import type { System } from '../../../model/system/system.js';
import type { Convergence } from '../../run/records.js';
import type { CutVariable, MonthCuts } from '../cuts.js';
import { tableOf, type Row, type Table, type Tables } from '../table.js';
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

export type Policies = () => AsyncIterable<{ readonly keys: readonly number[]; readonly months: readonly MonthCuts[] }>;

export function cutTables(system: System, keys: readonly string[], policies: Policies): Tables {
  async function* rows(rowsOf: (start: Row, month: MonthCuts) => Iterable<Row>) {
    for await (const { keys, months } of policies()) {
      for (const month of months) yield rowsOf([...keys, ...stageCells(system, month.stage - 1)], month);
    }
  }
  const start = { ...keyColumns(keys), ...STAGE_COLUMNS };
  return {
    CORTES: tableOf(
      {
        ...start,
        indice_corte: 'int',
        tipo_coeficiente: 'string',
        codigo: 'int',
        mes_relativo: 'int',
        patamar: 'int',
        unidade: 'string',
        valor: 'double',
      },
      rows(coefficientRows),
    ),
    CORTES_CONSTANTE: tableOf(
      { ...start, fator_desconto: 'double', unidade: 'string', valor: 'double' },
      rows((cells, { mustRunCost }) => [[...cells, system.monthlyDiscount, 'R$', mustRunCost]]),
    ),
  };
}

function* coefficientRows(start: Row, { variables, cuts }: MonthCuts): Generator<Row> {
  const labels = variables.map(({ kind, code, monthOffset, block = 0 }) => [
    KINDS[kind].kind,
    code,
    monthOffset,
    block,
    KINDS[kind].unit,
  ]);
  for (const [index, { intercept, slopes }] of cuts.entries()) {
    yield [...start, index + 1, 'RHS', null, 0, 0, 'R$', intercept];
    for (const [i, label] of labels.entries()) yield [...start, index + 1, ...label, slopes[i]];
  }
}
