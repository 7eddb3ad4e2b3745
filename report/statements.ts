/** Sentences and tables that the terminal and the pages both show, in either language. */
import type { YearAnswer } from '../data/export/answers.js';
import type { MissedLimit } from '../data/export/violations.js';
import type { Change } from '../model/handover.js';
import { sum } from '../model/sum.js';
import { parseMonth, seasonOf } from '../model/system/calendar.js';
import type { ImpossibleLimit } from '../model/system/impossible-limits.js';
import type { OutflowLimit } from '../model/system/outflow-rules.js';
import type { PriceError, Trust } from '../runs/trust.js';
import type { Language } from './language.js';
import type { TextTable } from './layout.js';
import { limitName } from './notices.js';
import { LIMIT_TERMS, type Term } from './terms.js';

export type { TextTable };

function unavoidableClause({ say, percent }: Language, share: number | null): string {
  if (share === null) return '';
  if (share < 0.005) return say(', and none is shown to be unavoidable', ', e nenhuma se mostra inevitável');
  const least = percent(share, 0);
  return say(
    `, and any policy would pay at least ${least} of them`,
    `, e qualquer política pagaria ao menos ${least} delas`,
  );
}

function penaltySentence(language: Language, shares: Pick<Trust, 'penaltyShare' | 'unavoidableShare'>, planned = '') {
  const { say, percent } = language;
  const cost = `${say('the cost', 'custo')}${planned && ` ${planned}`}`;
  if (!shares.penaltyShare) return say(`None of ${cost} is penalties.`, `Nada do ${cost} são penalidades.`);
  const share = percent(shares.penaltyShare);
  const penalties = say(`Penalties are ${share} of ${cost}`, `Penalidades são ${share} do ${cost}`);
  return `${penalties}${unavoidableClause(language, shares.unavoidableShare)}.`;
}

/** Above this share of the first price from its last year, a horizon is too short. */
const MOST_FROM_THE_END = 0.05;

function priceErrorSentences({ say, number, percent, month: nameOf }: Language, error: PriceError): string[] {
  const { month, submarkets, shareFromTheEnd, horizonMonths, postStudyMonths, restsOnPilot } = error;
  const prices = submarkets.map(({ submarket, cmoPerMwh, standardErrorPerMwh }) => {
    const decimals = Number(cmoPerMwh < 10);
    return `${submarket} ${number(cmoPerMwh, decimals)} ± ${number(standardErrorPerMwh, decimals)}`;
  });
  const [when, list] = [nameOf(parseMonth(month) ?? 0), prices.join(', ')];
  const stated = say(
    `The CMO of ${when} in R$/MWh, with the standard error of its training, is ${list}.`,
    `O CMO de ${when} em R$/MWh, com o erro-padrão do treinamento, é ${list}.`,
  );
  const early = say(
    'After one iteration it can be off by more than that. Give more --paths or --iterations.',
    'Após uma só iteração, ele pode errar por mais do que isso. Aumente --paths ou --iterations.',
  );
  const [share, flag] = [percent(shareFromTheEnd, 0), `--post-study ${postStudyMonths + 60}`];
  const short = say(
    `A horizon of ${horizonMonths} months is short enough to lower the price: ${share} of the water's value is earned in the last year. Give ${flag}.`,
    `Um horizonte de ${horizonMonths} meses é curto a ponto de reduzir o preço: ${share} do valor da água vem do último ano. Use ${flag}.`,
  );
  return [stated, ...(restsOnPilot ? [early] : []), ...(shareFromTheEnd > MOST_FROM_THE_END ? [short] : [])];
}

/** How far to trust a run. `canCertify` is for a training, which `certify` and `simulate` can tell more of. */
export function trustSentences(language: Language, trust: Trust, { canCertify = false } = {}): string[] {
  const { say, percent } = language;
  const { certifiedGap: certified, guideShareOfCmo: guide, penaltyShare, byModel } = trust;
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
  if (trust.firstPrice) sentences.push(...priceErrorSentences(language, trust.firstPrice));
  if (guide !== null) {
    const share = percent(guide, 0);
    sentences.push(
      guide === 0
        ? say('No storage guide moves the CMO.', 'Nenhum guia de armazenamento altera o CMO.')
        : say(`The storage guide makes ${share} of the CMO.`, `O guia de armazenamento responde por ${share} do CMO.`),
    );
  }
  if (byModel) sentences.push(...byModel.map((own) => penaltySentence(language, own, language.model(own.model))));
  else if (penaltyShare !== null) {
    sentences.push(penaltySentence(language, trust));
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

export const priceWeighting = ({ say }: Language): string =>
  say(
    "Mean prices are weighted by hours. The system's weighs the submarkets by their load.",
    'Os preços médios são ponderados pelas horas. O do sistema pondera os submercados pela carga.',
  );

const UNIT_TERMS: Record<MissedLimit['unit'], Term> = {
  'm³/s': ['m³/s', 'm³/s'],
  MW: ['MW', 'MW'],
  'hm³': ['hm³', 'hm³'],
  'MW-month': ['MW-month', 'MWmês'],
};

/** The first `most` of `limits`, which come dearest first. `of` says whose they are, where there are several lists. */
export function missedLimitsTable(language: Language, limits: readonly MissedLimit[], most = 3, of = ''): TextTable {
  const { say, number, money } = language;
  const amount = (value: number, unit: MissedLimit['unit']) =>
    `${number(value, value < 1 ? 2 : 1)} ${say(...UNIT_TERMS[unit])}`;
  const title =
    limits.length > most
      ? say(
          `The ${most} dearest of ${limits.length} limits missed`,
          `As ${most} mais caras de ${limits.length} restrições violadas`,
        )
      : say('Limits missed', 'Restrições violadas');
  const decimals = limits.every(({ months }) => Number.isInteger(months)) ? 0 : 2;
  return {
    title: of ? `${title}: ${of}` : title,
    heading: [
      say('Where', 'Onde'),
      say('Limit', 'Restrição'),
      say('Months', 'Meses'),
      say('Mean miss', 'Violação média'),
      say('Largest', 'Maior'),
      say('Penalty', 'Penalidade'),
      '',
    ],
    rows: limits
      .slice(0, most)
      .map((limit) => [
        limitName(language, limit.subject, limit.kind),
        say(...LIMIT_TERMS[limit.kind]),
        number(limit.months, decimals),
        amount(limit.meanAmount, limit.unit),
        amount(limit.largestAmount, limit.unit),
        money(limit.cost),
        limit.impossible ? say('impossible', 'impossível') : '',
      ]),
    text: [0, 1, 6],
  };
}

const CAUSE_TERMS: Record<ImpossibleLimit['cause'], Term> = {
  countedTwice: ['the flow record is already net of this water', 'a série de vazões já desconta essa água'],
  river: ['more than its river gives', 'mais do que o rio fornece'],
  capacity: ['more than the plants, lines or lakes can give', 'mais do que as usinas, linhas ou lagos podem dar'],
  conflict: ['it conflicts with another limit', 'conflita com outra restrição'],
  refill: ['the lake starts too low to reach it', 'o lago começa baixo demais para alcançá-la'],
};

/** How many of the impossible limits a note names. */
const MOST_NAMED = 3;

/** Sets apart the penalties of limits that the case's own data make impossible. */
export function missedLimitNotes(language: Language, limits: readonly MissedLimit[]): string[] {
  const { say, money, percent } = language;
  const apart = limits
    .filter(({ impossibleCost }) => impossibleCost > 0)
    .sort((a, b) => b.impossibleCost - a.impossibleCost);
  if (apart.length === 0) return [];
  const [cost, all] = [sum(apart.map((limit) => limit.impossibleCost)), sum(limits.map((limit) => limit.cost))];
  const named = apart
    .slice(0, MOST_NAMED)
    .flatMap(({ subject, kind, impossible }) =>
      impossible
        ? `${limitName(language, subject, kind)}, ${say(...LIMIT_TERMS[kind])} (${say(...CAUSE_TERMS[impossible.cause])})`
        : [],
    );
  const more = apart.length - named.length;
  const list = named.join('; ') + (more > 0 ? say(`; and ${more} more`, `; e mais ${more}`) : '');
  const [amount, share] = [money(cost), percent(cost / all, 0)];
  return [
    say(
      `${amount}, or ${share} of the study's penalties, is for limits that the case's own data make impossible: ${list}. "cascata inspect" explains each.`,
      `${amount}, ou ${share} das penalidades do estudo, vêm de restrições que os próprios dados do caso tornam impossíveis: ${list}. "cascata inspect" explica cada uma.`,
    ),
  ];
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

/** A part year has its months, as in "2027, Jan–Mar". */
export function yearLabel({ seasons }: Language, { year, months, firstMonth, lastMonth }: YearAnswer): string {
  const ends = [...new Set([firstMonth, lastMonth])].map((month) => seasons[seasonOf(parseMonth(month) ?? 0)]);
  return months < 12 ? `${year}, ${ends.join('–')}` : String(year);
}

export function yearsTable(language: Language, years: readonly YearAnswer[]): TextTable {
  const { say, number, percent, meanMw } = language;
  const unlessNone = (mw: (year: YearAnswer) => number) => {
    const hasAny = years.some((year) => mw(year) >= 0.5);
    return (year: YearAnswer) => (hasAny ? number(mw(year)) : '');
  };
  const curtailed = unlessNone(({ curtailedMw }) => curtailedMw);
  const otherSurplus = unlessNone(({ surplusMw, curtailedMw }) => surplusMw - curtailedMw);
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
      `${say('Curtailed', 'Corte')}, ${meanMw}`,
      `${say('Other surplus', 'Outro excesso')}, ${meanMw}`,
    ],
    rows: places.map((each) => [
      yearLabel(language, each),
      each.name ?? say('System', 'Sistema'),
      percent(each.deficitRisk),
      shown(each.unservedMw, 1),
      shown(each.cmoPerMwh, 2),
      shown(each.pldPerMwh, 2),
      shown(each.storedPercent, 1),
      shown(each.inflowPercent),
      shown(each.spilledMw),
      curtailed(each),
      otherSurplus(each),
    ]),
    text: [0, 1],
  };
}
