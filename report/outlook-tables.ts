/** An outlook in words and tables, for the terminal and the page alike. */
import type { CaseTotals, OutlookAnswer, OutlookPlan, OutlookRow } from '../data/run/outlooks.js';
import { parseMonth } from '../model/system/calendar.js';
import type { Language } from './language.js';
import type { TextTable } from './layout.js';

export const monthIn = (row: Pick<OutlookRow, 'month'>) => parseMonth(row.month) ?? 0;

const orBlank = ({ number }: Language, value: number | null | undefined, decimals = 0) =>
  typeof value === 'number' ? number(value, decimals) : '';

function signed({ number }: Language, value: number | null | undefined, decimals: number): string {
  if (typeof value !== 'number') return '';
  const text = number(value, decimals);
  return value > 0 && text !== number(0, decimals) ? `+${text}` : text;
}

/** Each submarket's months, and then the system's. */
export function monthsTable(
  language: Language,
  { rows, system }: OutlookAnswer,
  name: string,
  hasSpread: boolean,
): TextTable {
  const { say, number, percent } = language;
  const own = rows.filter((row) => row.case === name);
  const submarkets = [...new Set(own.map(({ submarket }) => submarket))];
  const listed = [
    ...submarkets.flatMap((submarket) => own.filter((row) => row.submarket === submarket)),
    ...(submarkets.length > 1 ? system.filter((row) => row.case === name) : []),
  ];
  const heading = say(
    'Submarket|Month|CMO|±95%|Less base|±95%|P10|P50|P90|PLD|Stored %|Inflow %|Thermal|Hydro|Curtailed|Deficit',
    'Submercado|Mês|CMO|±95%|Menos a base|±95%|P10|P50|P90|PLD|EAR %|ENA %|Térmica|Hidráulica|Cortada|Déficit',
  );
  return {
    title: `${say('Case', 'Caso')} ${name}`,
    heading: heading.split('|'),
    rows: listed.map((row) => [
      row.submarket,
      language.month(monthIn(row)),
      number(row.cmo, 1),
      number(row.cmoHalfWidth95, 1),
      signed(language, row.cmoLessBase, 1),
      orBlank(language, row.cmoLessBaseHalfWidth95, 1),
      ...[row.cmoP10, row.cmoP50, row.cmoP90].map((price) => (hasSpread ? number(price) : '')),
      orBlank(language, row.pld),
      orBlank(language, row.storedPercent, 1),
      orBlank(language, row.inflowPercent),
      ...[row.thermalMw, row.hydroMw, row.curtailedMw].map((mw) => number(mw)),
      percent(row.deficitRisk),
    ]),
    text: [0, 1],
  };
}

export function policyText({ say }: Language, { policy, monthsTrained }: CaseTotals, isBase: boolean): string {
  if (policy === 'refitted') return say(`${monthsTrained} months refitted`, `${monthsTrained} meses reajustados`);
  if (policy === 'afresh') return say('trained afresh', 'treinada do zero');
  return isBase ? say('trained', 'treinada') : say('reused', 'reaproveitada');
}

export function casesTable(language: Language, { cases }: OutlookAnswer): TextTable {
  const { say, number, percent } = language;
  const { unit, shown } = language.moneyScale(cases.map(({ cost }) => cost));
  const heading = say(
    `Case|Policy|CMO|±95%|Less base|±95%|Stored at end %|Thermal|Deficit|Cost, ${unit}|Less base`,
    `Caso|Política|CMO|±95%|Menos a base|±95%|EAR final %|Térmica|Déficit|Custo, ${unit}|Menos a base`,
  );
  return {
    title: say('The cases, over all months and submarkets', 'Os casos, em todos os meses e submercados'),
    heading: heading.split('|'),
    rows: cases.map((totals, i) => [
      totals.case,
      policyText(language, totals, i === 0),
      number(totals.cmo, 1),
      number(totals.cmoHalfWidth95, 1),
      signed(language, totals.cmoLessBase, 1),
      orBlank(language, totals.cmoLessBaseHalfWidth95, 1),
      orBlank(language, totals.finalStoredPercent, 1),
      number(totals.thermalMw),
      percent(totals.deficitRisk),
      shown(totals.cost),
      totals.costLessBase === undefined ? '' : `${totals.costLessBase > 0 ? '+' : ''}${shown(totals.costLessBase)}`,
    ]),
    text: [0, 1],
  };
}

export function unitsSentence({ say, number }: Language, pld: OutlookPlan['pld']): string {
  const [floor, cap] = [pld?.pldFloor, pld?.pldCap].map((limit) => limit !== undefined && number(limit, 2));
  const limits = [
    floor && say(`a floor of ${floor}`, `piso de ${floor}`),
    cap && say(`a cap of ${cap}`, `teto de ${cap}`),
  ];
  const held = limits.filter(Boolean).join(say(' and ', ' e '));
  return [
    say(
      "Prices are in R$/MWh and generation in mean MW. Storage is at the month's end, inflow is in % of its long-term mean, and the deficit is the share of the series that shed load.",
      'Preços em R$/MWh e geração em MWmed. A EAR é a do fim do mês, a ENA está em % da MLT, e o déficit é a fração das séries com corte de carga.',
    ),
    pld
      ? say(`The PLD is each load block's CMO with ${held}.`, `O PLD é o CMO de cada patamar com ${held}.`)
      : say(
          '--pld-floor and --pld-cap add an estimate of the PLD.',
          '--pld-floor e --pld-cap acrescentam uma estimativa do PLD.',
        ),
  ].join(' ');
}

/** What the intervals cover, and what they do not. */
export function intervalSentences(
  { say, number }: Language,
  outlook: { scenarios: number; replan: boolean; restsOnPilot: boolean; cases: readonly CaseTotals[] },
): string[] {
  const { scenarios, replan, restsOnPilot, cases } = outlook;
  const count = number(scenarios);
  const coversPolicy = cases.every(({ coversPolicyNoise }) => coversPolicyNoise);
  const early = say(
    'The base had one iteration, which can leave its prices off by more than their intervals. Give more --paths or --iterations.',
    'A base teve uma só iteração, o que pode desviar seus preços por mais do que os intervalos. Aumente --paths ou --iterations.',
  );
  return [
    replan
      ? say(
          `Each case is planned again every month, along one series: the mean inflows of its ${count}. Its prices are those of that series, not means over many.`,
          `Cada caso é replanejado a cada mês, ao longo de uma só série: a média das afluências das suas ${count}. Os preços são os dessa série, e não médias de várias.`,
        )
      : say(
          `Every case meets the same ${count} random series, so differences from the base are paired.`,
          `Todos os casos enfrentam as mesmas ${count} séries aleatórias, e por isso as diferenças para a base são pareadas.`,
        ),
    !coversPolicy
      ? say(
          'Cuts do not tell their own noise, so a case with cuts has intervals that leave it out. A case with another seed shows it.',
          'Cortes não informam o próprio ruído, que fica fora dos intervalos de um caso com cortes. Um caso com outra semente o mostra.',
        )
      : replan
        ? say(
            "A price's interval covers the noise of the policy.",
            'O intervalo de um preço cobre o ruído da política.',
          )
        : say(
            "A mean price's interval covers the noise of the series and of the policy.",
            'O intervalo de um preço médio cobre o ruído das séries e o da política.',
          ),
    say(
      "It does not cover the model's distance from real prices: for that, see the track record in the manual, docs/how-to/outlook.md.",
      'Ele não cobre a distância entre o modelo e os preços reais: para isso, veja o histórico de acertos no manual, docs/how-to/outlook.md.',
    ),
    ...(restsOnPilot ? [early] : []),
  ];
}
