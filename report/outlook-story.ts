/** The report of an outlook: fan charts for one case at a time, the cases side by side, and any sweeps. */
import * as Plot from '@observablehq/plot';
import {
  outlookOf,
  type CaseTotals,
  type OutlookAnswer,
  type OutlookRow,
  type PlannedCase,
} from '../data/run/outlooks.js';
import { groupedBy } from '../data/tables/monthly.js';
import { restsOnPilot } from '../runs/trust.js';
import { chart, labels, type Band, type Series } from './charts.js';
import type { Language } from './language.js';
import { grid, html, note, table, tiles, type Content, type Story, type Subject, type Tile } from './layout.js';
import { casesTable, intervalSentences, monthIn, monthsTable, policyText, unitsSentence } from './outlook-tables.js';
import { settingName, settingValue } from './setting-terms.js';
import { BLUE, colourOf, GREY, submarketColours } from './style.js';

type Read = (row: OutlookRow) => number | null | undefined;

interface Quantity {
  readonly name: string;
  readonly unit: string;
  readonly mean: Read;
  readonly low?: Read;
  readonly high?: Read;
  readonly halfWidth?: Read;
}

function quantitiesIn({ say, meanMw }: Language) {
  return {
    price: {
      name: 'CMO',
      unit: 'R$/MWh',
      mean: (row) => row.cmo,
      low: (row) => row.cmoP10,
      high: (row) => row.cmoP90,
      halfWidth: (row) => row.cmoHalfWidth95,
    },
    storage: {
      name: say('Stored energy', 'Energia armazenada'),
      unit: '%',
      mean: (row) => row.storedPercent,
      low: (row) => row.storedP10,
      high: (row) => row.storedP90,
    },
    thermal: {
      name: say('Thermal generation', 'Geração térmica'),
      unit: meanMw,
      mean: (row) => row.thermalMw,
      low: (row) => row.thermalP10,
      high: (row) => row.thermalP90,
    },
    difference: {
      name: say("CMO less the base's", 'CMO menos o da base'),
      unit: 'R$/MWh',
      mean: (row) => row.cmoLessBase,
      halfWidth: (row) => row.cmoLessBaseHalfWidth95,
    },
  } satisfies Record<string, Quantity>;
}

const pointsOf = (rows: readonly OutlookRow[], read: Read): Series['points'] =>
  rows.flatMap((row) =>
    [read(row)].flatMap((value) => (typeof value === 'number' ? [[monthIn(row), value] as const] : [])),
  );

/** Empty where the two ends never part. */
function rangeOf(rows: readonly OutlookRow[], low?: Read, high?: Read): Band['points'] {
  const points = rows.map((row) => [monthIn(row), low?.(row) ?? 0, high?.(row) ?? 0] as const);
  return points.some(([, from, to]) => to > from) ? points : [];
}

/** One place in one case. `all` has that place's rows of every case, the base's first, which share the axis of values. */
function fan(
  language: Language,
  quantity: Quantity,
  all: readonly OutlookRow[],
  name: string,
  colour: string,
): Content {
  const { say } = language;
  const { mean, low, high, halfWidth } = quantity;
  const [own, base] = [name, all[0].case].map((each) => all.filter((row) => row.case === each));
  const [from, to] = [-1, 1].map(
    (side): Read =>
      (row) =>
        (mean(row) ?? 0) + side * (halfWidth?.(row) ?? 0),
  );
  if (pointsOf(own, mean).length === 0) return undefined;
  const reached = [from, to, low, high].flatMap((read) => pointsOf(all, read ?? mean).map(([, value]) => value));
  const bands = [
    { name: say('P10 to P90', 'P10 a P90'), colour, opacity: 0.16, points: rangeOf(own, low, high) },
    {
      name: say('95% interval of the mean', 'intervalo de 95% da média'),
      colour,
      opacity: 0.34,
      points: rangeOf(own, from, to),
    },
  ];
  const ofBase = name === all[0].case ? [] : pointsOf(base, mean);
  return chart(language, {
    title: `${quantity.name}, ${all[0].submarket}`,
    x: 'months',
    y: quantity.unit,
    series: [
      { name: say('mean', 'média'), colour, points: pointsOf(own, mean) },
      ...(ofBase.length > 0 ? [{ name: 'base', colour: GREY, points: ofBase, as: 'dashed' as const }] : []),
    ],
    bands: bands.filter(({ points }) => points.length > 0),
    marks: [Plot.ruleY([Math.min(...reached), Math.max(...reached)], { strokeOpacity: 0 })],
  });
}

function changesText(language: Language, { changes: { whatIf, ...others }, scenario }: PlannedCase): string {
  const parts = Object.entries<unknown>({ ...others, ...whatIf }).map(
    ([key, value]) => `${settingName(language, key)}: ${settingValue(language, key, value)}`,
  );
  return [...parts, ...(scenario === undefined ? [] : [`${language.say('Scenario', 'Cenário')}: ${scenario}`])].join(
    '. ',
  );
}

function casePanel({ language, system, run }: Subject, answer: OutlookAnswer, index: number): Content {
  const { say } = language;
  const plan = outlookOf(run);
  const planned = plan.cases[index];
  const { price, storage, thermal, difference } = quantitiesIn(language);
  const colourIn = submarketColours(system.submarkets);
  const submarkets = [...groupedBy(answer.rows, ({ submarket }) => submarket).values()];
  const fans = (quantity: Quantity) =>
    submarkets.map((rows) => fan(language, quantity, rows, planned.name, colourIn(rows[0].submarket)));
  const ofSystem = (quantity: Quantity) => fan(language, quantity, answer.system, planned.name, BLUE);
  const { heading, rows, text } = monthsTable(language, answer, planned.name, !planned.roll);
  const policy = `${say('Policy', 'Política')}: ${policyText(language, answer.cases[index], index === 0)}`;
  return html`<div class="case" ${index > 0 && 'hidden'}>
    <h3>${planned.name}</h3>
    <p class="note">${[changesText(language, planned), policy].filter(Boolean).join('. ')}.</p>
    <div class="grid fans">${fans(price)}</div>
    <div class="grid fans">${fans(difference)}</div>
    <div class="grid fans">${fans(storage)}</div>
    <div class="grid">${submarkets.length > 1 && [ofSystem(price), ofSystem(storage)]}${ofSystem(thermal)}</div>
    ${table(heading, rows, text)}
  </div>`;
}

/** More lines than there are colours cannot be told apart. */
const MOST_LINES = 8;

function sideBySide({ language, run }: Subject, answer: OutlookAnswer): Content {
  const { price, storage, thermal } = quantitiesIn(language);
  const { cases } = outlookOf(run);
  const drawn = (cases.length > MOST_LINES ? cases.filter(({ sweep }) => !sweep) : cases).slice(0, MOST_LINES);
  const lines = ({ name, unit, mean }: Quantity) =>
    chart(language, {
      title: `${name}, ${answer.system[0].submarket}`,
      x: 'months',
      y: unit,
      series: drawn.map((each, i) => {
        const rows = answer.system.filter((row) => row.case === each.name);
        return { name: each.name, colour: colourOf(i), points: pointsOf(rows, mean) };
      }),
    });
  const { heading, rows, text } = casesTable(language, answer);
  return [table(heading, rows, text), grid(...[price, storage, thermal].map(lines))];
}

/** Points are numbered, since their names are too long to stand in a drawing. */
function sweepCharts(
  language: Language,
  name: string,
  base: CaseTotals,
  points: readonly (CaseTotals & { point: string })[],
): Content {
  const { say, number } = language;
  const { unit, size, shown } = language.moneyScale([base, ...points].map(({ cost }) => cost));
  const against = (title: string, label: string, read: (totals: CaseTotals) => number | null) => {
    if (read(base) === null) return undefined;
    const at = (totals: CaseTotals) => [read(totals) ?? 0, totals.cost / size] as const;
    return chart(language, {
      title,
      x: { label },
      y: unit,
      fitted: true,
      series: [
        { name: 'base', colour: GREY, as: 'dots', points: [at(base)] },
        { name, colour: BLUE, as: 'dots', points: points.map(at) },
      ],
      marks: [
        labels(
          points.map(at),
          points.map((_, i) => String(i + 1)),
        ),
      ],
    });
  };
  const stored = say('stored at the end, %', 'EAR final, %');
  const rows = [{ ...base, point: 'base' }, ...points].map(({ point, cost, finalStoredPercent, cmo }, i) => [
    i > 0 && String(i),
    point,
    shown(cost),
    finalStoredPercent !== null && number(finalStoredPercent, 1),
    number(cmo, 1),
  ]);
  return html`<h4>${name}</h4>
    ${grid(
      against(say('Cost against storage', 'Custo e armazenamento'), stored, (totals) => totals.finalStoredPercent),
      against(
        say('Cost against price', 'Custo e preço'),
        say('mean CMO, R$/MWh', 'CMO médio, R$/MWh'),
        (totals) => totals.cmo,
      ),
    )}
    <div class="narrow">
      ${table(['', say('Values', 'Valores'), `${say('Cost', 'Custo')}, ${unit}`, stored, 'CMO'], rows, [0, 1])}
    </div>`;
}

function sweeps({ language, run }: Subject, { cases }: OutlookAnswer): Content {
  const points = outlookOf(run).cases.flatMap(({ sweep }, i) => (sweep ? { ...cases[i], ...sweep } : []));
  const cost = language.say(
    "The cost is that of the outlook's months, discounted. It leaves out what the water that is kept will save later.",
    'O custo é o dos meses do estudo, descontado. Não inclui o que a água guardada poupará depois.',
  );
  const groups = [...groupedBy(points, ({ name }) => name)];
  return groups.length > 0 && [note(cost), groups.map(([name, own]) => sweepCharts(language, name, cases[0], own))];
}

function headline(
  { language, run }: Subject,
  { cases, rows, system }: OutlookAnswer,
): Pick<Story, 'answer' | 'detail' | 'summary'> {
  const { say, number, percent } = language;
  const [base] = cases;
  const { months } = outlookOf(run);
  const [first, last] = [run.firstMonth, run.firstMonth + months - 1].map(language.month);
  const span =
    months > 1 ? say(`From ${first} to ${last}`, `De ${first} a ${last}`) : say(`In ${first}`, `Em ${first}`);
  const price = `R$\u00a0${number(base.cmo)}\u00a0±\u00a0${number(base.cmoHalfWidth95)}/MWh`;
  const stored = base.finalStoredPercent === null ? '' : percent(base.finalStoredPercent / 100, 0);
  const ending = stored && say(`, and storage ends at ${stored}`, `, e o armazenamento termina em ${stored}`);
  const byPrice = cases.toSorted((a, b) => a.cmo - b.cmo);
  const [least, most] = [byPrice[0], byPrice[cases.length - 1]].map((each) => `${number(each.cmo)} (${each.case})`);
  const { storedP10, storedP90 } = system[months - 1];
  const opening = rows.filter((row) => row.case === base.case && monthIn(row) === run.firstMonth);
  const range = (low: string, high: string) =>
    low === high ? '' : say(`P10 ${low}, P90 ${high}`, `P10 ${low}, P90 ${high}`);
  const figures: (Tile | '')[] = [
    ...opening.map((row): Tile => [
      `CMO, ${row.submarket}, ${first}`,
      `R$ ${number(row.cmo)}/MWh`,
      range(number(row.cmoP10), number(row.cmoP90)),
    ]),
    stored && [
      say(`Stored at the end of ${last}`, `Armazenamento ao fim de ${last}`),
      stored,
      range(`${number(storedP10 ?? 0)}%`, `${number(storedP90 ?? 0)}%`),
    ],
    [say(`Deficit risk, to ${last}`, `Risco de déficit, até ${last}`), percent(base.deficitRisk)],
  ];
  return {
    answer: say(`${span}, the CMO averages ${price}${ending}.`, `${span}, o CMO médio é de ${price}${ending}.`),
    detail:
      cases.length > 1
        ? say(
            `That is the base. Over the ${cases.length} cases it goes from ${least} to ${most}.`,
            `Essa é a base. Nos ${cases.length} casos, vai de ${least} a ${most}.`,
          )
        : undefined,
    summary: tiles(figures.filter((tile) => tile !== '')),
  };
}

export function outlookStory(subject: Subject): Story {
  const { language, result, run } = subject;
  const { say } = language;
  if (result?.command !== 'outlook')
    return {
      answer: say('The cases are still being computed.', 'Os casos ainda estão sendo calculados.'),
      trust: [],
      sections: [],
    };
  const { cases, scenarios, pld } = outlookOf(run);
  const chooser =
    cases.length > 1 &&
    html`<p class="chooser">
      <label for="case">${say('Case', 'Caso')}</label>
      <select id="case">
        ${cases.map(({ name }) => html`<option>${name}</option>`)}
      </select>
    </p>`;
  return {
    ...headline(subject, result),
    trust: intervalSentences(language, {
      scenarios,
      replan: cases[0].roll !== undefined,
      restsOnPilot: restsOnPilot(run, subject.system, result.training),
      cases: result.cases,
    }),
    sections: [
      {
        id: 'months',
        title: say('Month by month', 'Mês a mês'),
        content: [
          chooser,
          cases.map((_, index) => casePanel(subject, result, index)),
          note(unitsSentence(language, pld)),
        ],
      },
      {
        id: 'cases',
        title: say('Cases side by side', 'Casos lado a lado'),
        content: cases.length > 1 && sideBySide(subject, result),
      },
      { id: 'sweeps', title: say('Sweeps', 'Varreduras'), content: sweeps(subject, result) },
    ],
  };
}
