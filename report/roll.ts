/** The report of a roll: the answer, the series side by side, each series month by month, and the audits. */
import { lanesOf, readMonths } from '../data/run/decisions.js';
import { rollOf } from '../data/run/definition.js';
import { laneResult } from '../data/run/lane-result.js';
import { monthFiles } from '../data/run/layout.js';
import { trainingNotes } from '../data/run/progress.js';
import type { LaneResult } from '../data/run/results.js';
import { ACCOUNTS, type Account } from '../model/stage/draft.js';
import { auditsSection } from './audits.js';
import { chart, labels, totalsChart } from './charts.js';
import { BLUE, colourOf, GREEN, GREY, MODEL_COLOURS, ORANGE, PURPLE, RED, SKY } from './colours.js';
import { convergenceChart, type Training } from './convergence.js';
import { html, type Content } from './html.js';
import { laneName, type RolledLane } from './lane.js';
import type { Language } from './language.js';
import { folded, grid, note, table, tiles, type Story } from './layout.js';
import { fullMwMonth, sum, systemMonth } from './operation.js';
import { seriesCharts } from './series.js';
import type { Subject } from './subject.js';
import { ACCOUNT_TERMS } from './terms.js';

const SERIES_UNFOLDED = 2;

export async function rollStory(subject: Subject): Promise<Story> {
  const { store, run, system, language, result: finished } = subject;
  const { say } = language;
  const lanes: RolledLane[] = [];
  const trainings: (Training & Pick<RolledLane, 'model'>)[] = [];
  for (const [i, lane] of lanesOf(run).entries()) {
    const notes = await trainingNotes(store, monthFiles(lane, run.firstMonth).training);
    trainings.push({ name: laneName(language, lane), colour: colourOf(i), notes, model: lane.model });
    const months = await readMonths(store, run, lane);
    if (months.length === 0) continue;
    const foresightCost = finished?.command === 'roll' ? finished.results[i].foresightCost : undefined;
    const totals = months.map(({ operation }, t) => systemMonth(system, t, operation));
    lanes.push({ ...lane, months, totals, result: { ...laneResult(system, months), foresightCost } });
  }
  const firstBounds = rollOf(run).models.map((model) => {
    const title = `${say("First month's training", 'Treinamento do primeiro mês')}: ${language.model(model)}`;
    return convergenceChart(
      language,
      title,
      trainings.filter((training) => training.model === model),
    );
  });
  const convergence = {
    id: 'convergence',
    title: say('Convergence', 'Convergência'),
    content: firstBounds.some(Boolean) && grid(firstBounds),
  };
  if (lanes.length === 0)
    return { answer: say('No month is decided yet.', 'Nenhum mês foi decidido ainda.'), sections: [convergence] };

  const years = [...new Set(lanes.map(({ series }) => series))];
  const bySeries = years.map((year, i) => {
    const charts = seriesCharts(
      subject,
      lanes.filter(({ series }) => series === year),
    );
    return years.length > 1 ? folded(`${say('Series', 'Série')} ${year}`, charts, i < SERIES_UNFOLDED) : charts;
  });
  const months = { id: 'months', title: say('Month by month', 'Mês a mês'), content: bySeries };
  const totals = { id: 'totals', title: say('Totals', 'Totais'), content: totalsCharts(subject, lanes) };
  return {
    answer: answerOf(subject, lanes),
    summary: lanes.length === 1 ? laneTiles(subject, lanes[0]) : resultsTable(subject, lanes),
    sections: [
      ...(lanes.length > 1 ? [totals, months] : [months, totals]),
      {
        id: 'models',
        title: say('Plants against REE', 'Usinas contra REE'),
        content: comparison(subject, pairsOf(subject, lanes)),
      },
      convergence,
      await auditsSection(subject, lanes),
    ],
  };
}

type Pair = Readonly<Record<'plants' | 'ree', LaneResult>>;

/** The series that both models have operated, over the months that both have decided. */
function pairsOf({ system }: Subject, lanes: readonly RolledLane[]): Pair[] {
  return lanes.flatMap((plants) => {
    const ree = lanes.find(({ series, model }) => series === plants.series && model === 'ree');
    if (plants.model !== 'plants' || !ree) return [];
    const common = Math.min(plants.months.length, ree.months.length);
    return {
      plants: laneResult(system, plants.months.slice(0, common)),
      ree: laneResult(system, ree.months.slice(0, common)),
    };
  });
}

const finalShare = ({ system }: Subject, result: LaneResult) =>
  result.finalStoredEnergyMwMonth / (fullMwMonth(system, result.months - 1) || 1);

/** Less than shows at one decimal. */
const NO_DEFICIT_MW_MONTH = 0.05;

function answerOf(subject: Subject, lanes: readonly RolledLane[]): string {
  const { say, money, percent, number, mwMonth } = subject.language;
  const pairs = pairsOf(subject, lanes);
  const results = lanes.map(({ result }) => result).sort((a, b) => a.totalCost - b.totalCost);
  const [cheapest, dearest] = [results[0], results[results.length - 1]];
  const short = [
    ...new Set(results.filter((each) => each.deficitMwMonth > NO_DEFICIT_MW_MONTH).map(({ series }) => series)),
  ];
  const deficit =
    short.length > 0
      ? say(`Load was shed in series ${short.join(', ')}.`, `Houve déficit na série ${short.join(', ')}.`)
      : say('All demand was met.', 'Toda a demanda foi atendida.');
  if (pairs.length > 0) {
    const [plants, ree] = [
      sum(pairs.map((pair) => pair.plants.totalCost)),
      sum(pairs.map((pair) => pair.ree.totalCost)),
    ];
    const stored =
      sum(pairs.map((pair) => pair.plants.finalStoredEnergyMwMonth - pair.ree.finalStoredEnergyMwMonth)) / pairs.length;
    const [share, energy] = [percent(Math.abs(plants - ree) / (ree || 1)), `${number(Math.abs(stored))} ${mwMonth}`];
    const than = (difference: number) => (difference > 0 ? say('more', 'a mais') : say('less', 'a menos'));
    const over =
      pairs.length > 1
        ? say(`On average over ${pairs.length} series`, `Na média de ${pairs.length} séries`)
        : say(`In series ${pairs[0].plants.series}`, `Na série ${pairs[0].plants.series}`);
    return say(
      `${over}, planning plant by plant cost ${share} ${than(plants - ree)} than with equivalent reservoirs, and ended with ${energy} ${than(stored)} in store. ${deficit}`,
      `${over}, planejar por usina custou ${share} ${than(plants - ree)} que com reservatórios equivalentes, e terminou com ${energy} ${than(stored)} armazenados. ${deficit}`,
    );
  }
  const [least, most] = [money(cheapest.totalCost), money(dearest.totalCost)];
  if (lanes.length > 1) {
    return say(
      `Operation cost from ${least} in series ${cheapest.series} to ${most} in series ${dearest.series}. ${deficit}`,
      `A operação custou de ${least} na série ${cheapest.series} a ${most} na série ${dearest.series}. ${deficit}`,
    );
  }
  const { months, series } = cheapest;
  const full = percent(finalShare(subject, cheapest), 0);
  const span = months === 1 ? say('1 month', '1 mês') : `${months} ${say('months', 'meses')}`;
  return say(
    `Operating ${span} on the inflows of ${series} cost ${least}, and left the reservoirs ${full} full. ${deficit}`,
    `Operar ${span} com as afluências de ${series} custou ${least} e deixou os reservatórios em ${full}. ${deficit}`,
  );
}

function laneTiles(subject: Subject, { result, totals }: RolledLane): Content {
  const { system, language } = subject;
  const { say, money, number, percent, mwMonth } = language;
  const prices = totals.map(({ cmoPerMwh }) => cmoPerMwh);
  const peak = `${number(Math.max(...prices))} ${say('in', 'em')} ${language.month(system.firstMonth + prices.indexOf(Math.max(...prices)))}`;
  const started = percent(result.initialStoredEnergyMwMonth / (fullMwMonth(system, 0) || 1), 0);
  const supplied = result.hydroMwMonth + result.thermalMwMonth + result.deficitMwMonth || 1;
  const floor = result.foresightCost !== undefined && money(result.foresightCost);
  return tiles([
    [
      say('Total cost', 'Custo total'),
      money(result.totalCost),
      floor
        ? say(`${floor} with perfect foresight`, `${floor} com previsão perfeita`)
        : say('discounted to the first month', 'descontado ao primeiro mês'),
    ],
    [say('Mean CMO', 'CMO médio'), `R$ ${number(result.meanCmoPerMwh)}/MWh`, `${say('peak of', 'pico de')} ${peak}`],
    [
      say('Stored at the end', 'Armazenamento final'),
      percent(finalShare(subject, result), 0),
      say(`from ${started} at the start`, `de ${started} no início`),
    ],
    [
      say('Thermal share', 'Parcela térmica'),
      percent(result.thermalMwMonth / supplied),
      `${number(result.thermalMwMonth / result.months)} ${language.meanMw}`,
    ],
    [
      say('Deficit', 'Déficit'),
      `${number(result.deficitMwMonth, 1)} ${mwMonth}`,
      percent(result.deficitMwMonth / supplied, 2),
    ],
  ]);
}

function resultsTable(subject: Subject, lanes: readonly RolledLane[]): Content {
  const { language } = subject;
  const { say, number, percent, meanMw } = language;
  const { unit, shown } = language.moneyScale(lanes.map(({ result }) => result.totalCost));
  const isUneven = lanes.some(({ months }) => months.length < rollOf(subject.run).months);
  const heading = [
    say('Series', 'Série'),
    say('Months', 'Meses'),
    `${say('Total cost', 'Custo total')}, ${unit}`,
    `${say('With perfect foresight', 'Com previsão perfeita')}, ${unit}`,
    say('Stored at the end', 'Armazenamento final'),
    `${say('Mean CMO', 'CMO médio')}, R$/MWh`,
    `${say('CMO volatility', 'Volatilidade do CMO')}, R$/MWh`,
    ...[say('Hydro', 'Hidráulica'), say('Thermal', 'Térmica'), say('Deficit', 'Déficit')].map(
      (name) => `${name}, ${meanMw}`,
    ),
  ];
  const rows = lanes.map(({ result }) => [
    laneName(language, result),
    isUneven && result.months,
    html`<b>${shown(result.totalCost)}</b>`,
    result.foresightCost !== undefined && shown(result.foresightCost),
    percent(finalShare(subject, result)),
    number(result.meanCmoPerMwh, 1),
    number(result.cmoVolatilityPerMwh, 1),
    ...[result.hydroMwMonth, result.thermalMwMonth, result.deficitMwMonth].map((energy) =>
      number(energy / result.months),
    ),
  ]);
  return [
    table(heading, rows),
    note(say('Costs are discounted to the first month.', 'Custos descontados ao primeiro mês.')),
  ];
}

const ACCOUNT_COLOURS: Record<Account, string> = {
  thermal: ORANGE,
  deficit: RED,
  inflowSlack: SKY,
  withdrawal: GREEN,
  minOutflow: BLUE,
  limits: PURPLE,
  other: GREY,
};

function totalsCharts({ language }: Subject, lanes: readonly RolledLane[]): Content {
  const { say } = language;
  const { unit, size } = language.moneyScale(lanes.map(({ result }) => result.totalCost));
  const parts = ACCOUNTS.map((account) => ({
    name: say(...ACCOUNT_TERMS[account]),
    colour: ACCOUNT_COLOURS[account],
    values: lanes.map(({ result }) => result.costs[`${account}Cost`] / size),
  }));
  const points = lanes.map(({ result }) => [result.finalStoredEnergyMwMonth, result.totalCost / size] as const);
  return grid(
    totalsChart(language, {
      title: say('Total cost, discounted', 'Custo total, descontado'),
      unit,
      rows: lanes.map((lane) => laneName(language, lane)),
      parts: parts.filter(({ values }) => values.some((value) => value * size >= 0.005)),
    }),
    chart(language, {
      title: say('Cost against final storage', 'Custo contra armazenamento final'),
      note: say(
        'Lower and further right is better: less spent, more left.',
        'Mais abaixo e à direita é melhor: menor gasto, maior reserva.',
      ),
      x: { label: `${say('stored at the end', 'armazenamento final')}, ${language.mwMonth}` },
      y: unit,
      series: lanes.map(({ model }, i) => ({
        name: language.model(model),
        colour: MODEL_COLOURS[model],
        as: 'dots',
        points: [points[i]],
      })),
      marks: [
        labels(
          points,
          lanes.map(({ series }) => String(series)),
        ),
      ],
    }),
  );
}

function comparison({ language }: Subject, pairs: readonly Pair[]): Content {
  if (pairs.length === 0) return undefined;
  const { say, number, percent, mwMonth } = language;
  const { unit, shown } = language.moneyScale(pairs.map(({ plants, ree }) => plants.totalCost - ree.totalCost));
  const signed = (value: number, text: string) => (value > 0 && /[1-9]/.test(text) ? `+${text}` : text);
  const rows = pairs.map(({ plants, ree }) => {
    const less = (
      key: 'totalCost' | `${'finalStoredEnergy' | 'thermal' | 'deficit'}MwMonth` | 'meanCmoPerMwh',
      show: (value: number) => string,
    ) => signed(plants[key] - ree[key], show(plants[key] - ree[key]));
    return [
      plants.series,
      plants.months,
      less('totalCost', shown),
      html`<b>${less('totalCost', (cost) => percent(cost / (ree.totalCost || 1)))}</b>`,
      ...(['finalStoredEnergyMwMonth', 'thermalMwMonth', 'deficitMwMonth', 'meanCmoPerMwh'] as const).map((key) =>
        less(key, number),
      ),
    ];
  });
  const heading = [
    say('Series', 'Série'),
    say('Months', 'Meses'),
    `${say('Cost', 'Custo')}, ${unit}`,
    say('Cost', 'Custo'),
    ...[say('Stored at the end', 'Armazenamento final'), say('Thermal', 'Térmica'), say('Deficit', 'Déficit')].map(
      (name) => `${name}, ${mwMonth}`,
    ),
    `${say('Mean CMO', 'CMO médio')}, R$/MWh`,
  ];
  return [
    note(
      say(
        'Plants less equivalent reservoirs, on the same inflows and the same dispatch.',
        'Usinas menos reservatórios equivalentes, com as mesmas afluências e o mesmo despacho.',
      ),
    ),
    table(heading, rows),
  ];
}
