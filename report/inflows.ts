/** The report of an inflow study: synthetic series beside the history. */
import { INFLOW_COMPARISON } from '../data/run/layout.js';
import type { ComparisonRow, InflowComparison, InflowStatistic } from '../model/inflows/validation.js';
import { chart } from './charts.js';
import type { Language } from './language.js';
import { folded, grid, note, table, tiles, type Content, type Story, type Subject } from './layout.js';
import { BLUE, GREY, INK } from './style.js';

export async function inflowsStory({ store, result, language }: Subject): Promise<Story> {
  const { say, number, percent } = language;
  const comparison = await store.findJson<InflowComparison>(INFLOW_COMPARISON);
  if (!comparison)
    return { answer: say('The series are not compared yet.', 'As séries ainda não foram comparadas.'), sections: [] };
  const { series, rows, summary } = comparison;
  const { meanError, deviationError, lag1Error, droughtLengthRatio, droughtDepthRatio } = summary.system;
  const ratio = (value: number | null) => (value === null ? '–' : `${number(value, 2)} ×`);
  const names = [
    say('Mean', 'Média'),
    say('Deviation', 'Desvio'),
    say('Lag-1 correlation', 'Correlação de ordem 1'),
    say('Drought length', 'Duração das secas'),
    say('Drought depth', 'Intensidade das secas'),
  ];
  const [worst, ofHistory] = [
    say('error in the worst month', 'erro no pior mês'),
    say("the history's", 'a do histórico'),
  ];
  const errors = summary.basins.map((basin) => [
    basin.name,
    percent(basin.meanError),
    percent(basin.deviationError),
    number(basin.lag1Error, 2),
    ratio(basin.droughtLengthRatio),
    ratio(basin.droughtDepthRatio),
    percent(basin.negativeNaturalShare, 2),
  ]);
  const basins = summary.basins.map(({ name }) =>
    folded(
      name,
      seasonCharts(
        language,
        rows.filter((row) => row.level === 'basin' && row.name === name),
        'm³/s',
        2,
      ),
    ),
  );
  const [mean, deviation] = [percent(meanError), percent(deviationError)];
  return {
    answer: say(
      `Over ${number(series)} synthetic series, the system's inflow energy has monthly means within ${mean} of the history's, and deviations within ${deviation}.`,
      `Em ${number(series)} séries sintéticas, a energia afluente do sistema tem médias mensais a até ${mean} do histórico, e desvios a até ${deviation}.`,
    ),
    summary: [
      tiles([
        [names[0], mean, worst],
        [names[1], deviation, worst],
        [names[2], number(lag1Error, 2), worst],
        [names[3], ratio(droughtLengthRatio), ofHistory],
        [names[4], ratio(droughtDepthRatio), ofHistory],
      ]),
      result?.command === 'inflows' && result.notes.map(note),
    ],
    sections: [
      {
        id: 'system',
        title: say("The system's inflow energy", 'Energia afluente do sistema'),
        content: seasonCharts(
          language,
          rows.filter(({ level }) => level === 'system'),
          language.meanMw,
          Infinity,
          spatialChart(language, rows),
        ),
      },
      {
        id: 'basins',
        title: say('Basins', 'Bacias'),
        content: [
          note(say('Errors are those of the worst calendar month.', 'Os erros são os do pior mês do calendário.')),
          table(['', ...names, say('Negative flows', 'Vazões negativas')], errors),
          basins,
        ],
      },
    ],
  };
}

/** The first `count` statistics, by month of the year. */
function seasonCharts(
  language: Language,
  rows: readonly ComparisonRow[],
  unit: string,
  count: number,
  more?: Content,
): Content {
  const { say } = language;
  const [pure, correlation] = [say('no unit', 'adimensional'), say('correlation', 'correlação')];
  const statistics: [title: string, unit: string, statistic: InflowStatistic, lag?: number][] = [
    [say('Mean', 'Média'), unit, 'mean'],
    [say('Standard deviation', 'Desvio padrão'), unit, 'deviation'],
    [say('Skewness', 'Assimetria'), pure, 'skewness'],
    [say('Correlation with the month before', 'Correlação com o mês anterior'), correlation, 'autocorrelation', 1],
    [say('Correlation with six months before', 'Correlação com seis meses antes'), correlation, 'autocorrelation', 6],
  ];
  const charts = statistics.slice(0, count).map(([title, y, statistic, lag = null]) => {
    const own = rows.filter((row) => row.statistic === statistic && row.lag === lag);
    const points = (side: 'historical' | 'synthetic') =>
      own.map((row) => [(row.monthOfYear ?? 1) - 1, row[side]] as const);
    const series = [
      { name: say('history', 'histórico'), colour: INK, points: points('historical') },
      { name: say('synthetic', 'sintético'), colour: BLUE, points: points('synthetic'), as: 'dashed' as const },
    ];
    return chart(language, { title, x: 'seasons', y, series });
  });
  return grid(charts, more);
}

const MOST_PAIRS = 400;

function spatialChart(language: Language, rows: readonly ComparisonRow[]): Content {
  const { say } = language;
  const all = rows.filter(({ statistic }) => statistic === 'spatialCorrelation');
  if (all.length === 0) return undefined;
  // Rows run by calendar month, so a step of 12k + 1 samples every month.
  const step = all.length > MOST_PAIRS ? 12 * Math.ceil(all.length / MOST_PAIRS / 12) + 1 : 1;
  const points = all
    .filter((_, i) => i % step === 0)
    .map(({ historical, synthetic }) => [historical, synthetic] as const);
  const least = Math.min(0, ...points.flat());
  return chart(language, {
    title: say('Correlation between basins', 'Correlação entre bacias'),
    x: { label: say('historical correlation', 'correlação histórica') },
    y: say('synthetic correlation', 'correlação sintética'),
    series: [
      { name: say('a pair in one month', 'um par em um mês'), colour: `${BLUE}55`, as: 'dots', points },
      {
        name: say('equal', 'iguais'),
        colour: GREY,
        as: 'dashed',
        points: [
          [least, least],
          [1, 1],
        ],
      },
    ],
  });
}
