/** Sentences and tables that the terminal and the pages both show, in either language. */
import type { YearAnswer } from '../data/export/answers.js';
import type { BacktestMonth } from '../data/export/backtest.js';
import type { Change } from '../model/handover.js';
import { sum } from '../model/sum.js';
import { parseMonth } from '../model/system/calendar.js';
import type { OutflowLimit } from '../model/system/outflow-rules.js';
import type { Trust } from '../runs/trust.js';
import type { Language } from './language.js';

export interface TextTable {
  readonly title: string;
  readonly heading: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** The columns that hold words. */
  readonly text: readonly number[];
}

function unavoidableClause({ say, percent }: Language, share: number | null): string {
  if (share === null) return '';
  if (share < 0.005) return say(', and none is shown to be unavoidable', ', e nenhuma se mostra inevitável');
  const least = percent(share, 0);
  return say(
    `, and any policy would pay at least ${least} of them`,
    `, e qualquer política pagaria ao menos ${least} delas`,
  );
}

/** How far to trust a run. `canCertify` is for a training, which `certify` and `simulate` can tell more of. */
export function trustSentences(language: Language, trust: Trust, { canCertify = false } = {}): string[] {
  const { say, percent } = language;
  const { certifiedGap: certified, guideShareOfCmo: guide, penaltyShare, unavoidableShare } = trust;
  const sentences: string[] = [];
  if (certified) {
    const gap = `${percent(certified.gap)} ± ${percent(certified.halfWidth95)}`;
    const of = certified.riskAverse ? say(' in expected cost', ' do custo esperado') : '';
    sentences.push(say(`The certified gap${of} is ${gap}.`, `O gap certificado${of} é de ${gap}.`));
  } else if (canCertify) {
    sentences.push(
      say('No gap is certified; "cascata certify" gives one.', 'Não há gap certificado; "cascata certify" fornece um.'),
    );
  }
  if (guide !== null) {
    const share = percent(guide, 0);
    sentences.push(
      guide === 0
        ? say('No storage guide moves the CMO.', 'Nenhum guia de armazenamento altera o CMO.')
        : say(`The storage guide makes ${share} of the CMO.`, `O guia de armazenamento responde por ${share} do CMO.`),
    );
  }
  if (penaltyShare === 0) sentences.push(say('None of the cost is penalties.', 'Nada do custo são penalidades.'));
  else if (penaltyShare !== null) {
    const share = percent(penaltyShare);
    const penalties = say(`Penalties are ${share} of the cost`, `Penalidades são ${share} do custo`);
    sentences.push(`${penalties}${unavoidableClause(language, unavoidableShare)}.`);
  } else if (canCertify) {
    sentences.push(
      say(
        '"cascata simulate" shows how much of the cost is penalties.',
        '"cascata simulate" mostra quanto do custo são penalidades.',
      ),
    );
  }
  return [...sentences, say('These prices are not official.', 'Estes preços não são oficiais.')];
}

export const firstMonthUnderCvar = ({ say }: Language, isCovered: boolean): string =>
  isCovered
    ? say('CVaR covers the first month too', 'o CVaR cobre também o primeiro mês')
    : say(
        'CVaR does not cover the first month, which counts at its mean',
        'o CVaR não cobre o primeiro mês, que entra pela média',
      );

export const pastInflowsSentence = ({ say }: Language, whose: 'history' | 'case'): string =>
  whose === 'case'
    ? say(
        "Each series starts from the case's own past inflows.",
        'Cada série parte das afluências passadas do próprio caso.',
      )
    : say(
        "Each series starts from the history's past inflows, those of the months before it. --past-inflows case takes the case's own.",
        'Cada série parte das afluências passadas do histórico, as dos meses anteriores a ela. --past-inflows case usa as do caso.',
      );

export function changeText({ say, number }: Language, change: Change): string {
  const [before, after] = [change.before, change.after].map((amount) => number(amount ?? 0, 1));
  const from = change.from?.join(say(' and ', ' e ')) ?? '';
  const what = {
    entered: say('enters, as its deck has it', 'entra, como está no seu deck'),
    left: say('leaves', 'sai'),
    merged: say(
      `takes the place of ${from}, as full as they were`,
      `substitui ${from}, com o mesmo percentual armazenado`,
    ),
    resized: say(
      `changes volume, from ${before} to ${after} useful hm³`,
      `muda de volume, de ${before} para ${after} hm³ úteis`,
    ),
    clipped: say(`was handed ${before} hm³, and holds ${after}`, `recebeu ${before} hm³ e comporta ${after}`),
    order: say(
      `was ordered for ${before} MW, and its limits make that ${after}`,
      `tinha ${before} MW comandados, que seus limites levam a ${after}`,
    ),
    estimated: say(
      'is not in the next deck, so its inflow is estimated',
      'não está no deck seguinte, e sua afluência é estimada',
    ),
  }[change.kind];
  const kind = change.plant === 'hydro' ? say('hydro', 'UHE') : say('thermal', 'UTE');
  return `${change.name} (${kind} ${change.code}) ${what}`;
}

export function outflowRulesTable(
  { say, number }: Language,
  limits: readonly (OutflowLimit & { name: string })[],
): TextTable {
  const flow = (m3s?: number) => (m3s === undefined ? '' : number(m3s, 1));
  return {
    title: say('Outflow rules that held', 'Regras de defluência vigentes'),
    heading: [
      '',
      say('Band', 'Faixa'),
      say('Stored, %', 'Armazenamento, %'),
      say('Least, m³/s', 'Mínima, m³/s'),
      say('Most, m³/s', 'Máxima, m³/s'),
    ],
    rows: limits.map(({ name, band = '', storedPercent, minM3s, maxM3s }) => [
      name,
      band,
      number(storedPercent, 1),
      flow(minM3s),
      flow(maxM3s),
    ]),
    text: [0, 1],
  };
}

export function yearsTable({ say, number, percent, meanMw }: Language, years: readonly YearAnswer[]): TextTable {
  const shown = (value: number | null, decimals = 0) => (value === null ? '' : number(value, decimals));
  // With one submarket, the system's row would repeat it.
  const places = years.filter(
    ({ code }) => code !== null || years.some((other) => (other.code ?? years[0].code) !== years[0].code),
  );
  return {
    title: say('By year and submarket, means over the series', 'Por ano e submercado, médias das séries'),
    heading: [
      say('Year', 'Ano'),
      say('Submarket', 'Submercado'),
      say('Deficit risk', 'Risco de déficit'),
      `${say('Unserved', 'EENS')}, ${meanMw}`,
      'CMO, R$/MWh',
      'PLD, R$/MWh',
      say('Stored at end, %', 'Armaz. final, %'),
      say('Inflow, % of mean', 'ENA, % da MLT'),
      `${say('Spilled', 'Vertida')}, ${meanMw}`,
    ],
    rows: places.map((each) => [
      String(each.year),
      each.name ?? say('System', 'Sistema'),
      percent(each.deficitRisk),
      shown(each.unservedMw, 1),
      shown(each.cmoPerMwh, 2),
      shown(each.pldPerMwh, 2),
      shown(each.storedPercent, 1),
      shown(each.inflowPercent),
      shown(each.spilledMw),
    ]),
    text: [0, 1],
  };
}

/** A month's submarkets and then, if it has several, the system. */
export function storedPercents({ submarkets }: BacktestMonth) {
  return [...submarkets.map((each) => [each]), ...(submarkets.length > 1 ? [submarkets] : [])].map((some) => {
    const percentOf = (key: 'storedMwMonth' | 'realStoredMwMonth') => {
      const value = (100 * sum(some.map((each) => each[key] ?? NaN))) / sum(some.map((each) => each.maxStoredMwMonth));
      return Number.isFinite(value) ? value : null;
    };
    return {
      submarket: some.length > 1 ? undefined : some[0],
      ours: percentOf('storedMwMonth'),
      real: percentOf('realStoredMwMonth'),
    };
  });
}

export function realityTable(language: Language, months: readonly BacktestMonth[]): TextTable {
  const { say, number } = language;
  const shown = (value: number | null | undefined, decimals: number) =>
    value === null || value === undefined ? '' : number(value, decimals);
  const hasBoth = months.some(({ model }) => model !== months[0].model);
  return {
    title: say('Beside what really happened', 'Ao lado do que de fato ocorreu'),
    heading: [
      say('Month', 'Mês'),
      say('Planned', 'Planejado'),
      say('Submarket', 'Submercado'),
      'CMO, R$/MWh',
      say('Real price', 'Preço real'),
      say('Stored at end, %', 'Armaz. final, %'),
      say('Real storage, %', 'Armaz. real, %'),
    ],
    rows: months.flatMap((month) =>
      storedPercents(month).map(({ submarket, ours, real }) => [
        language.month(parseMonth(month.month) ?? 0),
        hasBoth ? language.model(month.model) : '',
        submarket?.name ?? say('System', 'Sistema'),
        shown(submarket?.cmoPerMwh, 2),
        shown(submarket?.realPricePerMwh, 2),
        shown(ours, 1),
        shown(real, 1),
      ]),
    ),
    text: [0, 1, 2],
  };
}

/** Each once, with its month, though both models may have met it. */
export function changesTable(language: Language, months: readonly BacktestMonth[]): TextTable {
  const rows = months.flatMap(({ month, changes }) =>
    changes.map((change) => [language.month(parseMonth(month) ?? 0), changeText(language, change)]),
  );
  return {
    title: language.say('What changed between decks', 'O que mudou entre os decks'),
    heading: [language.say('Month', 'Mês'), language.say('Change', 'Mudança')],
    rows: [...new Map(rows.map((row) => [row.join(), row])).values()],
    text: [0, 1],
  };
}
