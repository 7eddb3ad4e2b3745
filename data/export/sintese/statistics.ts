/** ESTATISTICAS_OPERACAO_SBM and its like: every variable of a level, summed up over the scenarios of a simulation. */
import { estimateOf } from '../../../model/sddp/statistics.js';
import { sampleQuantile } from '../../../model/statistics/quantiles.js';
import type { PldLimits } from '../../settings/schema.js';
import type { Operated } from '../operated.js';
import { tableOf, type Row, type Tables } from '../table.js';
import { columnsAt, rowMaker, seriesIn, type Series } from './operation.js';

/** As sintetizador-newave names them, in the place of the scenario. */
const QUANTILES = Array.from({ length: 21 }, (_, i) => {
  return { name: { 0: 'min', 10: 'median', 20: 'max' }[i] ?? `p${5 * i}`, probability: i / 20 };
});

/** A variable with more values than this, over all scenarios, is summed up a few stages at a time. */
const MOST_VALUES = 2 ** 24;

export function statisticsTables(operated: Operated, stages: number, pld?: PldLimits): Tables {
  const series = seriesIn(operated, pld);
  const tables = [...new Set(series.map(({ level }) => level))].map((level) => {
    async function* rows() {
      for (const each of series) if (each.level === level) yield* statisticsOf(operated, stages, each);
    }
    return [
      `ESTATISTICAS_OPERACAO_${level}`,
      tableOf({ variavel: 'string', ...columnsAt(level, 'string') }, rows()),
    ] as const;
  });
  return Object.fromEntries(tables);
}

async function* statisticsOf(
  { system, scenarios, parts }: Operated,
  stages: number,
  series: Series,
): AsyncGenerator<Row[]> {
  const width = series.membersIn(system).length * (series.variable.blocks ? 1 + system.blockShares[0].length : 1);
  const atOnce = Math.max(1, Math.floor(MOST_VALUES / (width * scenarios)));
  for (let first = 0; first < stages; first += atOnce) {
    // By stage: its values, position by position. Given scenarios may end early, so each stage counts its own.
    const held = Array.from({ length: Math.min(atOnce, stages - first) }, () => {
      return { count: 0, values: new Float64Array(width * scenarios) };
    });
    for await (const part of parts()) {
      for (const month of part.filter(({ stage }) => stage >= first && stage < first + held.length)) {
        const own = held[month.stage - first];
        series.valuesIn(month).forEach((value, position) => (own.values[position * scenarios + own.count] = value));
        own.count++;
      }
    }
    for (const [i, { count, values }] of held.entries()) {
      if (count === 0) continue;
      const row = rowMaker(series, { system, t: first + i, stage: first + i });
      yield Array.from({ length: width }, (_, position) =>
        summedUp(values.subarray(position * scenarios, position * scenarios + count).sort()).map(([name, value]) => [
          series.code,
          ...row(position, name, value),
        ]),
      ).flat();
    }
  }
}

function summedUp(sorted: Float64Array): (readonly [name: string, value: number | null])[] {
  const { count, mean, standardError } = estimateOf(sorted);
  return [
    ...QUANTILES.map(({ name, probability }) => [name, sampleQuantile(sorted, probability)] as const),
    ['mean', mean],
    ['std', count > 1 ? standardError * Math.sqrt(count) : null],
  ];
}
