/** One long table for each variable and level, such as CMO_SBM. */
import { discountedCosts } from '../../../model/costs.js';
import type { Account } from '../../../model/stage/builder.js';
import { at } from '../../../model/system/calendar.js';
import type { System } from '../../../model/system/system.js';
import { byScenario, type Operated, type OperatedMonth } from '../operated.js';
import { tableOf, type Row, type Table, type Tables } from '../table.js';
import { CODE_COLUMNS, membersOf, type Level, type Member } from './levels.js';
import { blockHours, STAGE_COLUMNS, stageCells } from './names.js';
import { MILLION, VARIABLES, type Source, type Variable } from './variables.js';

export function operationTables(operated: Operated): Tables {
  const { system, detail } = operated;
  const stored = ({ basis }: Source) =>
    detail === 'plants' || (detail === 'submarkets' && basis !== 'hydros' && basis !== 'thermals');
  const series = Object.entries(VARIABLES).flatMap(([code, variable]) =>
    variable.sources
      .filter(stored)
      .flatMap((source) =>
        source.levels.map((level) => ({
          code,
          variable,
          source,
          level,
          members: membersOf(system, level, source.basis),
        })),
      )
      .filter(({ members }) => members.length > 0),
  );
  return {
    ...Object.fromEntries(series.map((each) => [`${each.code}_${each.level}`, seriesTable(operated, each)])),
    METADADOS_OPERACAO: tableOf(
      {
        chave: 'string',
        nome_curto_variavel: 'string',
        nome_longo_variavel: 'string',
        nome_curto_agregacao: 'string',
        unidade: 'string',
      },
      series.map(({ code, level, variable }) => [`${code}_${level}`, code, variable.name, level, variable.unit]),
    ),
    CENARIOS: tableOf({ cenario: 'int', serie: 'string' }, scenarioRows(operated)),
    CUSTOS_CENARIOS: tableOf({ cenario: 'int', parcela: 'string', valor: 'double' }, costRows(operated)),
  };
}

interface Series {
  readonly variable: Variable;
  readonly source: Source;
  readonly level: Level;
  readonly members: readonly Member[];
}

function seriesTable({ system, parts }: Operated, series: Series): Table {
  function* rowsOf(months: readonly OperatedMonth[]) {
    for (const month of months) yield* monthRows(system, series, month);
  }
  async function* rows() {
    for await (const months of parts()) yield rowsOf(months);
  }
  const codes = Object.fromEntries(CODE_COLUMNS[series.level].map((name) => [name, 'int'] as const));
  return tableOf(
    { ...codes, ...STAGE_COLUMNS, cenario: 'int', patamar: 'int', duracao_patamar: 'double', valor: 'double' },
    rows(),
  );
}

function* monthRows(system: System, { variable, source, members }: Series, month: OperatedMonth): Generator<Row> {
  const { scenario, t, operation } = month;
  const [values, wholes] = [source.read(operation, system, t), source.whole?.(operation, system, t)];
  const [stage, hours] = [stageCells(system, t), blockHours(system, t)];
  const fractions = variable.blocks ? at(system.blockShares, t) : [1];
  for (const { codes, added, subtracted = [] } of members) {
    const sum = (list: ArrayLike<number>, positions: readonly number[], block: number) =>
      positions.reduce((total, position) => total + list[position * fractions.length + block], 0);
    const row = (block: number, value: number) => [...codes, ...stage, scenario + 1, block, hours[block], value];
    const byBlock = fractions.map((_, block) => sum(values, added, block) - sum(values, subtracted, block));
    const mean = byBlock.reduce((total, value, block) => total + fractions[block] * value, 0);
    yield row(0, wholes ? (100 * mean) / (sum(wholes, added, 0) || Infinity) : mean);
    if (!variable.blocks) continue;
    for (const [block, value] of byBlock.entries()) {
      yield row(block + 1, variable.blocks === 'add' ? fractions[block] * value : value);
    }
  }
}

function* scenarioRows({ scenarios, nameOf }: Operated): Generator<Row> {
  for (let scenario = 0; scenario < scenarios; scenario++) yield [scenario + 1, nameOf(scenario)];
}

const ACCOUNT_NAMES: Record<Account, string> = {
  thermal: 'geracao_termica',
  deficit: 'deficit',
  inflowSlack: 'folga_afluencia',
  withdrawal: 'violacao_retirada',
  minOutflow: 'violacao_vazao_minima',
  limits: 'violacao_outros_limites',
  other: 'vertimento_intercambio',
};

/** Each scenario's cost by account, discounted to the first month. */
async function* costRows({ system, detail, parts }: Operated): AsyncGenerator<Row[]> {
  for await (const part of parts()) {
    yield byScenario(part).flatMap((months) => {
      const own = months.map(({ operation }) => operation);
      const costs = detail === 'costs' ? own[0] : discountedCosts(system.monthlyDiscount, own);
      return Object.entries(ACCOUNT_NAMES).map(([account, name]) => [
        months[0].scenario + 1,
        name,
        costs[`${account as Account}Cost`] / MILLION,
      ]);
    });
  }
}
