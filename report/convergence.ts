import type { ProgressNote } from '../data/run/records.js';
import { chart, type Series } from './charts.js';
import type { Language } from './language.js';
import type { Content } from './layout.js';
import { GREY } from './style.js';

export interface Training {
  readonly name: string;
  readonly colour: string;
  readonly notes: readonly ProgressNote[];
}

/** An axis of training time that suits the longest. */
export function timeAxis({ say }: Language, timed: readonly { seconds: number }[]) {
  const longest = timed.reduce((most, { seconds }) => Math.max(most, seconds), 0);
  const [unit, size] = longest > 3 * 3600 ? ['h', 3600] : longest > 180 ? ['min', 60] : ['s', 1];
  return { label: `${say('training time', 'tempo de treinamento')}, ${unit}`, size };
}

const MOST_POINTS = 300;

function thinned<T>(items: readonly T[]): T[] {
  const step = Math.ceil(items.length / MOST_POINTS);
  return items.filter((_, i) => i % step === 0 || i === items.length - 1);
}

/** The bound against time, and for a lone training the cost of its forward paths too. One iteration shows nothing. */
export function convergenceChart(language: Language, title: string, trainings: readonly Training[]): Content {
  if (trainings.every(({ notes }) => notes.length < 2)) return undefined;
  const { say, moneyScale } = language;
  const all = trainings.flatMap(({ notes }) => thinned(notes));
  const time = timeAxis(language, all);
  const { unit, size } = moneyScale(all.map(({ lowerBound }) => lowerBound));
  const pointsOf = (notes: readonly ProgressNote[], cost: (note: ProgressNote) => number | undefined) =>
    thinned(notes).flatMap((note) => {
      const value = cost(note);
      return value === undefined ? [] : [[note.seconds / time.size, value / size] as const];
    });
  const series: Series[] = trainings.map(({ name, colour, notes }) => ({
    name: trainings.length > 1 ? name : say('lower bound', 'limite inferior'),
    colour,
    points: pointsOf(notes, ({ lowerBound }) => lowerBound),
  }));
  const paths =
    trainings.length === 1 ? pointsOf(trainings[0].notes, (note) => note.exactCost ?? note.meanPathCost) : [];
  if (paths.length > 0) {
    series.push({
      name: say('mean cost of the forward paths', 'custo médio das séries forward'),
      colour: GREY,
      points: paths,
      as: 'dashed',
    });
  }
  return chart(language, { title, x: time, y: unit, fitted: true, series });
}
