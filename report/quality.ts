/** The report of a quality study: the gap against training time. */
import { qualityTraining } from '../data/run/layout.js';
import type { QualityRow } from '../data/run/results.js';
import { meanTrainingSeconds, trainingNotes } from '../data/run/trainings.js';
import type { Variant } from '../data/settings/resolve.js';
import { chart, type Series } from './charts.js';
import { convergenceChart, timeAxis, type Training } from './convergence.js';
import type { Language } from './language.js';
import { grid, html, note, table, type Content, type Story, type Subject } from './layout.js';
import { colourOf } from './style.js';
import { proxiesText } from './terms.js';

type TimedRow = QualityRow & { readonly seconds: number };

function variantName({ say }: Language, { openings, proxies }: Variant): string {
  const solved = proxies ? `, ${proxiesText(proxies)} proxies` : '';
  return `${openings} ${say('openings', 'aberturas')}${solved}`;
}

export async function qualityStory({ store, run, result, language }: Subject): Promise<Story> {
  const { say, money, percent } = language;
  const { variants, quality } = run.settings;
  const trainings: Training[] = [];
  for (const [i, variant] of variants.entries()) {
    for (let tree = 0; tree < (quality?.trees ?? 0); tree++) {
      const notes = await trainingNotes(store, qualityTraining(i, tree));
      trainings.push({ name: variantName(language, variant), colour: colourOf(i), notes });
    }
  }
  const bounds = convergenceChart(
    language,
    say("Each tree's lower bound", 'Limite inferior de cada árvore'),
    trainings,
  );
  const convergence = { id: 'convergence', title: say('Convergence', 'Convergência'), content: bounds && grid(bounds) };
  if (result?.command !== 'quality') {
    return {
      answer: say(
        'The gap is known once every tree is done.',
        'O gap será conhecido quando todas as árvores terminarem.',
      ),
      sections: [convergence],
    };
  }

  const rows = await Promise.all(
    result.rows.map(async (row) => ({ ...row, seconds: await meanTrainingSeconds(store, row) })),
  );
  const finals = rows.filter((row, i) => rows[i + 1]?.variant !== row.variant);
  const best = finals.reduce((a, b) => ((b.gap ?? b.meanCost) < (a.gap ?? a.meanCost) ? b : a));
  const { gap, lowerLimit = 0, upperLimit = 0, iterations } = best;
  const name = variantName(language, best);
  const answer =
    gap === undefined
      ? say(
          `With ${name}, the policies cost ${money(best.meanCost)} on average. Under a risk measure, a mean cost gives no gap.`,
          `Com ${name}, as políticas custam em média ${money(best.meanCost)}. Sob aversão ao risco, o custo médio não fornece um gap.`,
        )
      : say(
          `With ${name} and ${iterations} iterations, the policy is within ${percent(gap)} of optimal: with 95% confidence, the optimum lies between ${money(lowerLimit)} and ${money(upperLimit)}.`,
          `Com ${name} e ${iterations} iterações, a política está a até ${percent(gap)} do ótimo, que, com 95% de confiança, fica entre ${money(lowerLimit)} e ${money(upperLimit)}.`,
        );
  return {
    answer,
    summary: rowsTable(language, rows),
    sections: [
      {
        id: 'gap',
        title: say('Quality against time', 'Qualidade ao longo do tempo'),
        content: gapCharts(language, finals, rows),
      },
      convergence,
    ],
  };
}

function rowsTable(language: Language, rows: readonly TimedRow[]): Content {
  const { say, number, percent } = language;
  const { unit, shown } = language.moneyScale(rows.map(({ meanCost }) => meanCost));
  const time = timeAxis(language, rows);
  const costs = [
    say('Mean bound', 'Limite médio'),
    say('Mean cost', 'Custo médio'),
    say('95% lower', 'Inferior, 95%'),
    say('95% upper', 'Superior, 95%'),
  ];
  const trees = rows[0].trees.length;
  return [
    table(
      ['', say('Iterations', 'Iterações'), time.label, ...costs.map((name) => `${name}, ${unit}`), 'Gap'],
      rows.map((row) => [
        variantName(language, row),
        number(row.iterations),
        number(row.seconds / time.size, 1),
        ...[row.meanBound, row.meanCost, row.lowerLimit, row.upperLimit].map(
          (cost) => cost !== undefined && shown(cost),
        ),
        row.gap !== undefined && html`<b>${percent(row.gap, 2)}</b>`,
      ]),
    ),
    note(
      say(
        `Over ${trees} independent trees, each policy simulated out of sample.`,
        `Em ${trees} árvores independentes, com cada política simulada fora da amostra.`,
      ),
    ),
  ];
}

function gapCharts(language: Language, variants: readonly TimedRow[], rows: readonly TimedRow[]): Content {
  const { say } = language;
  const time = timeAxis(language, rows);
  const { unit, size } = language.moneyScale(rows.map(({ meanCost }) => meanCost));
  const lines = (value: (row: TimedRow) => number, as?: 'dashed'): Series[] =>
    variants.map((last) => ({
      name: variantName(language, last),
      colour: colourOf(last.variant),
      as,
      points: rows
        .filter(({ variant }) => variant === last.variant)
        .map((row) => [row.seconds / time.size, value(row)]),
    }));
  const hasGap = rows[0].gap !== undefined;
  return grid(
    hasGap &&
      chart(language, {
        title: say('Gap at 95% confidence', 'Gap com 95% de confiança'),
        x: time,
        y: '%',
        series: lines(({ gap = 0 }) => 100 * gap),
      }),
    chart(language, {
      title: hasGap
        ? say('The optimum lies between these limits', 'O ótimo fica entre estes limites')
        : say('Mean cost and mean bound', 'Custo médio e limite médio'),
      note: say(
        'Dashed: from the lower bounds. Solid: from the simulated costs.',
        'Tracejado: dos limites inferiores. Contínuo: dos custos simulados.',
      ),
      x: time,
      y: unit,
      fitted: true,
      series: [
        ...lines((row) => (row.lowerLimit ?? row.meanBound) / size, 'dashed'),
        ...lines((row) => (row.upperLimit ?? row.meanCost) / size),
      ],
    }),
  );
}
