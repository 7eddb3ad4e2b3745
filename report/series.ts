/** One historical series month by month, as each model operated it. */
import { monthlyMeans } from '../model/stage/totals.js';
import { chart, type Series } from './charts.js';
import { BLUE, colourOf, GREY, MODEL_COLOURS, SKY } from './colours.js';
import type { Content } from './html.js';
import type { RolledLane } from './lane.js';
import { grid } from './layout.js';
import { fullMwMonth, supplyChart } from './operation.js';
import type { Subject } from './subject.js';

export function seriesCharts({ system, language }: Subject, lanes: readonly RolledLane[]): Content {
  const { say } = language;
  const monthly = (values: readonly number[]) => values.map((value, t) => [system.firstMonth + t, value] as const);
  const byModel = (values: (lane: RolledLane) => readonly number[]): Series[] =>
    lanes.map((lane) => ({
      name: language.model(lane.model),
      colour: MODEL_COLOURS[lane.model],
      points: monthly(values(lane)),
    }));
  const titled = (title: string, { model }: RolledLane) =>
    lanes.length > 1 ? `${title}: ${language.model(model)}` : title;
  const longest = lanes.reduce((a, b) => (b.totals.length > a.totals.length ? b : a));
  const money = language.moneyScale(lanes.flatMap(({ totals }) => totals.map(({ cost }) => cost)));
  const costs = byModel(({ totals }) => totals.map(({ cost }) => cost / money.size));
  const bySubmarket = (lane: RolledLane): Series[] => {
    const prices = lane.months.map(({ operation }, t) => monthlyMeans(system, t, operation.cmoPerMwh));
    return system.submarkets.flatMap(({ name, transit }, i) =>
      transit ? [] : [{ name, colour: colourOf(i), points: monthly(prices.map((month) => month[i])) }],
    );
  };
  const systemCmo = chart(language, {
    title: say('CMO, weighted by demand', 'CMO, ponderado pela demanda'),
    x: 'months',
    y: 'R$/MWh',
    series: byModel(({ totals }) => totals.map(({ cmoPerMwh }) => cmoPerMwh)),
  });
  return grid(
    chart(language, {
      title: say('Cost by month', 'Custo por mês'),
      x: 'months',
      y: money.unit,
      series: lanes.length > 1 ? costs : [{ ...costs[0], colour: BLUE, as: 'bars' }],
    }),
    lanes.map((lane) =>
      supplyChart(language, titled(say('Demand met by source', 'Atendimento por fonte'), lane), system, lane.totals),
    ),
    systemCmo,
    lanes.map((lane) =>
      chart(language, {
        title: titled(say('CMO by submarket', 'CMO por submercado'), lane),
        x: 'months',
        y: 'R$/MWh',
        series: bySubmarket(lane),
      }),
    ),
    chart(language, {
      title: say('Stored energy at the end of the month', 'Energia armazenada ao fim do mês'),
      x: 'months',
      y: language.mwMonth,
      series: [
        ...byModel(({ totals }) => totals.map(({ storedMwMonth }) => storedMwMonth)),
        {
          name: say('full', 'máxima'),
          colour: GREY,
          as: 'dashed',
          points: monthly(longest.totals.map((_, t) => fullMwMonth(system, t))),
        },
      ],
    }),
    chart(language, {
      title: say('Inflow energy', 'Energia natural afluente'),
      x: 'months',
      y: language.meanMw,
      series: [{ name: '', colour: SKY, as: 'bars', points: monthly(longest.totals.map(({ inflowMw }) => inflowMw)) }],
    }),
  );
}
