/** What an inflow study found, as sentences and tables of text. The report and the terminal both show them. */
import { DROUGHT_MONTHS, verdictOf, type Misses, type OperationRow } from '../model/inflows/operation.js';
import type { OperationSummary } from '../model/inflows/operation.js';
import type { InflowComparison } from '../model/inflows/validation.js';
import type { Language } from './language.js';

export interface InflowTable {
  readonly id: string;
  readonly title: string;
  readonly note: string;
  readonly heading: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

const systemName = ({ say }: Language) => say('System', 'Sistema');
const nameOf = (language: Language, row: OperationRow) => (row.level === 'system' ? systemName(language) : row.name);

/** The history with its sampling error, and the model, with a word where the two differ by more than chance. */
function sideBySide({ say }: Language, row: OperationRow, shown: (value: number) => string): [string, string] {
  const words =
    row.statistic === 'unavoidablePenalty'
      ? { tooMild: say('low', 'baixo'), tooSevere: say('high', 'alto') }
      : { tooMild: say('wet', 'úmido'), tooSevere: say('dry', 'seco') };
  const verdict = verdictOf(row);
  return [
    `${shown(row.historical)} ± ${shown(row.samplingError)}`,
    `${verdict ? `(${words[verdict]}) ` : ''}${shown(row.synthetic)}`,
  ];
}

function droughtTable(language: Language, { droughts }: OperationSummary): InflowTable {
  const { say, number } = language;
  const lengths = DROUGHT_MONTHS.filter((months) => droughts.rows.some((row) => row.months === months));
  const rows = droughts.rows.filter(({ longTermMean }) => Number(longTermMean) > 0);
  const cells = (subject: OperationRow, months: number) => {
    const row = rows.find(
      ({ level, name, ...own }) => level === subject.level && name === subject.name && own.months === months,
    );
    return row ? sideBySide(language, row, (value) => number((100 * value) / Number(row.longTermMean))) : ['', ''];
  };
  return {
    id: 'droughts',
    title: say('The driest stretches', 'Os períodos mais secos'),
    note: say(
      "In % of the long-term mean: inflow energy for the system and its submarkets, natural flow for rivers. The history's has one standard error.",
      'Em % da média de longo termo: energia afluente para o sistema e os submercados, vazão natural para os rios. O histórico traz um erro padrão.',
    ),
    heading: ['', ...lengths.flatMap((months) => [say(`${months} months`, `${months} meses`), say('Model', 'Modelo')])],
    rows: rows
      .filter(({ months }) => months === lengths[0])
      .map((subject) => [nameOf(language, subject), ...lengths.flatMap((months) => cells(subject, months))]),
  };
}

/** `rows` are fifth percentiles. */
export function lowFlowRows(language: Language, rows: readonly OperationRow[]): Pick<InflowTable, 'heading' | 'rows'> {
  const { say, number, seasons } = language;
  return {
    heading: ['', say('Month', 'Mês'), say('History', 'Histórico'), say('Model', 'Modelo')],
    rows: rows.map((row) => [
      row.name,
      seasons[Number(row.monthOfYear) - 1],
      ...sideBySide(language, row, (value) => number(value, Number(row.longTermMean) < 100 ? 1 : 0)),
    ]),
  };
}

function lowFlowTable(language: Language, { lowFlows }: OperationSummary): InflowTable {
  const { say, percent } = language;
  return {
    id: 'low-flows',
    title: say("Plants' low flows", 'Vazões baixas das usinas'),
    note: say(
      `The 5th percentile of natural flow, in m³/s, is off by ${percent(lowFlows.error)} of the month's mean on average. Listed are the plants furthest out, each in its worst month.`,
      `O percentil 5 da vazão natural, em m³/s, erra em média ${percent(lowFlows.error)} da média do mês. Aparecem as usinas mais distantes, cada uma em seu pior mês.`,
    ),
    ...lowFlowRows(language, lowFlows.rows),
  };
}

function penaltyTable(language: Language, { penalties: { rows } }: OperationSummary): InflowTable {
  const { say, moneyScale } = language;
  const { unit, shown } = moneyScale(rows.flatMap(({ historical, synthetic }) => [historical, synthetic]));
  const months = Number(rows.at(0)?.months);
  return {
    id: 'penalties',
    title: say('Penalties that no policy can avoid', 'Penalidades que nenhuma política evita'),
    note:
      rows.length === 0
        ? say('There are none, in the history or in the model.', 'Não há nenhuma, no histórico ou no modelo.')
        : say(
            `In ${unit} over ${months} months: the minimum outflow, turbined flow and generation that a river cannot give, even with every reservoir above serving that one plant.`,
            `Em ${unit} em ${months} meses: a defluência, o turbinamento e a geração mínimos que o rio não atende, mesmo com todos os reservatórios a montante a serviço da usina.`,
          ),
    heading: ['', say('History', 'Histórico'), say('Model', 'Modelo')],
    rows: rows.map((row) => [nameOf(language, row), ...sideBySide(language, row, shown)]),
  };
}

export function operationTables(language: Language, operation?: OperationSummary): InflowTable[] {
  return operation ? [droughtTable, lowFlowTable, penaltyTable].map((tableOf) => tableOf(language, operation)) : [];
}

/** For droughts, low flows and penalties: what was checked, and how many checks the model misses either way. */
export function missCounts({ say, number }: Language, { droughts, lowFlows, penalties }: OperationSummary) {
  const counted = (label: string, { checked, tooMild, tooSevere }: Misses) => ({
    label,
    missed: say(
      `${number(tooMild + tooSevere)} of ${number(checked)}`,
      `${number(tooMild + tooSevere)} de ${number(checked)}`,
    ),
    sides: say(
      `${number(tooMild)} too mild, ${number(tooSevere)} too severe`,
      `${number(tooMild)} brandos, ${number(tooSevere)} severos`,
    ),
  });
  return [
    counted(say('Droughts missed', 'Secas não reproduzidas'), droughts),
    counted(say('Low flows missed', 'Vazões baixas não reproduzidas'), lowFlows),
    counted(say('Penalties missed', 'Penalidades não reproduzidas'), penalties),
  ];
}

export function whatAMissIs({ say, number }: Language, { records, years }: OperationSummary): string {
  return say(
    `The model drew ${number(records)} records of ${years} years, as long as the history. A figure is missed, and marked, when the history lies outside the central 95% of them. A perfect model would miss one in twenty.`,
    `O modelo gerou ${number(records)} registros de ${years} anos, como o histórico. Um valor é marcado como não reproduzido quando o histórico fica fora dos 95% centrais deles. Um modelo perfeito erraria um em vinte.`,
  );
}

export function errorTable(
  language: Language,
  { series, summary }: Pick<InflowComparison, 'series' | 'summary'>,
): InflowTable {
  const { say, number, percent } = language;
  const spatial = number(summary.spatialCorrelationError, 3);
  const energy = { ...summary.system, name: say('System inflow energy', 'Energia afluente do sistema') };
  return {
    id: 'basins',
    title: say('Monthly statistics', 'Estatísticas mensais'),
    note: say(
      `Errors of the worst calendar month, over ${number(series)} synthetic series. Spatial correlations are off by ${spatial} on average.`,
      `Erros do pior mês do calendário, em ${number(series)} séries sintéticas. As correlações espaciais erram ${spatial} em média.`,
    ),
    heading: [
      '',
      say('Mean', 'Média'),
      say('Deviation', 'Desvio'),
      say('Lag 1', 'Ordem 1'),
      say('Negative flows', 'Vazões negativas'),
    ],
    rows: [energy, ...summary.basins].map((errors) => [
      errors.name,
      percent(errors.meanError),
      percent(errors.deviationError),
      number(errors.lag1Error, 2),
      percent(errors.negativeNaturalShare, 2),
    ]),
  };
}
