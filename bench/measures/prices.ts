/** Whether prices hold still: against converged cuts, over paths and seeds, and as the time grows. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SimulateSummary, TrainSummary } from '../../index.js';
import { NORMAL_95 } from '../../model/sddp/stopping.js';
import { deviation, mean } from '../../model/statistics/moments.js';
import { cascata, flags, type Bench, type Figures, type Measure } from '../bench.js';
import { differenceOf, pairedBillions, underRiskWeights } from '../risk-weighted.js';
import { timePlot } from '../time-plot.js';

const BILLION = 1e9;

/** Four reservoirs under the CVaR of 2025, on which cuts come close to converging. It stands beside the decks. */
const fourReservoirs = ({ decks }: Bench) => [
  join(decks, '../../optima/brazil-4-risk/case.yaml'),
  '--no-annual-term',
  '--no-temporal',
  ...flags({ 'inflow-model': 'positive', 'max-order': 1, openings: 20 }),
];
const AS_ON_A_DECK = ['--policy', 'curves', '--merge-blocks'];

function firstPriceOf({ trust }: TrainSummary) {
  if (!trust.firstPrice) throw new Error('This training states no price.');
  return trust.firstPrice.submarkets[0];
}

/** On series that no training has seen. The case begins in April, so its second calendar year is a whole one. */
async function judged(bench: Bench, name: string, settings: string[]): Promise<Figures> {
  const out = bench.scratch();
  const { seconds } = await cascata('train', fourReservoirs(bench), settings, flags({ out }));
  const series = flags({ scenarios: bench.size('scenarios', 300), seed: 99, detail: 'submarkets' });
  const { meanCost, years }: SimulateSummary = await cascata('simulate', out, '--no-temporal', series);
  const prices = years.filter(({ code }) => code === years[0].code).slice(0, 2);
  return {
    [`${name}: training, s`]: seconds,
    [`${name}: mean cost, R$ billion`]: meanCost / BILLION,
    ...Object.fromEntries(prices.map(({ year, cmoPerMwh }) => [`${name}: CMO in ${year}`, cmoPerMwh])),
  };
}

/** The fit that a roll makes, against cuts. */
export const risk: Measure = async (bench) => {
  const cuts = flags({ guide: 0, paths: 4, proxies: 'all', iterations: bench.size('iterations', 250) });
  return {
    ...(await judged(bench, 'cuts', ['--dry-paths', ...cuts])),
    ...(await judged(bench, 'curves', AS_ON_A_DECK)),
  };
};

/** `--size deck=202506` takes that month's deck, and `deck=4` the four reservoirs. */
function problemOf(bench: Bench) {
  const deck = bench.size('deck', 202504);
  const problem =
    deck === 4 ? [...fourReservoirs(bench), ...AS_ON_A_DECK] : [join(bench.decks, `NW${deck}.zip`), '--no-temporal'];
  return { deck, problem: [...problem, ...bench.planning()] };
}

/**
 * One training, taken on to a time limit that is four times as long at each step. Each of its policies is judged on what
 * it minimises, against the last on common series. The plot is written beside the run that --keep keeps.
 */
export const patience: Measure = async (bench) => {
  const { deck, problem } = problemOf(bench);
  const [out, longest] = [bench.kept(`patience-${deck}`), bench.size('longest', 3600)];
  const steps = [];
  for (let left = bench.size('steps', 4) - 1; left >= 0; left--) {
    const trained = await cascata('train', problem, flags({ out, 'time-limit': Math.ceil(longest / 4 ** left) }));
    const { paid } = (await underRiskWeights(out, bench.size('series', 256)))();
    steps.push({ seconds: trained.seconds, price: firstPriceOf(trained), paid });
  }
  const last = steps[steps.length - 1].paid;
  const costs = steps.map(({ seconds, paid }) => {
    return { seconds, value: mean(paid) / BILLION, halfWidth95: NORMAL_95 * pairedBillions(paid, last).standardError };
  });
  const prices = steps.map(({ seconds, price }) => {
    return { seconds, value: price.cmoPerMwh, halfWidth95: NORMAL_95 * price.standardErrorPerMwh };
  });
  const panels = [
    { label: 'Risk-weighted cost, R$ billion', points: costs },
    { label: 'First price, R$/MWh', points: prices },
  ];
  writeFileSync(`${out}.svg`, timePlot(panels));
  return Object.fromEntries(
    steps.flatMap(({ seconds }, i) => [
      [`step ${i + 1}: training, s`, seconds] as const,
      ...panels.flatMap(({ label, points }) => [
        [`step ${i + 1}: ${label}`, points[i].value] as const,
        [`step ${i + 1}: ${label}, 95% half-width`, points[i].halfWidth95] as const,
      ]),
    ]),
  );
};

/** The first price by number of paths, over seeds, and how many of the stated 95% intervals hold the mean of that size. */
export const paths: Measure = async (bench) => {
  const [{ deck, problem }, { kept, size }] = [problemOf(bench), bench];
  const figures: Figures = {};
  for (const count of [64, 256, 1024]) {
    const stated = [];
    for (let seed = 1; seed <= size(`seeds-${count}`, 5); seed++) {
      const settings = flags({ paths: count, seed, out: kept(`paths-${deck}-${count}-${seed}`) });
      stated.push(firstPriceOf(await cascata('train', problem, settings)));
    }
    if (stated.length === 0) continue;
    const prices = stated.map(({ cmoPerMwh }) => cmoPerMwh);
    const covering = stated.filter(
      (own) => Math.abs(own.cmoPerMwh - mean(prices)) <= NORMAL_95 * own.standardErrorPerMwh,
    );
    figures[`${count} paths: mean price`] = mean(prices);
    figures[`${count} paths: deviation over seeds`] =
      deviation(prices) * Math.sqrt(prices.length / (prices.length - 1));
    figures[`${count} paths: stated standard error`] = mean(
      stated.map(({ standardErrorPerMwh }) => standardErrorPerMwh),
    );
    figures[`${count} paths: intervals that cover`] = covering.length;
  }
  return figures;
};

/** Whether April 2025's water is worth what its curves say, by operating it with less water, and with cheaper water. */
export const worth: Measure = async ({ decks, kept, planning, size }) => {
  const out = kept('april-now');
  const price = firstPriceOf(await cascata('train', join(decks, 'NW202504.zip'), planning(), flags({ out })));
  const operated = await underRiskWeights(out, size('series', 96));
  const [base, drier, bolder] = [{}, { storageFactor: 0.95 }, { valueFactor: 0.6 }].map(operated);
  return {
    'first price, R$/MWh': price.cmoPerMwh,
    'risk-weighted cost, R$ billion': mean(base.paid) / BILLION,
    ...differenceOf('5% less water, by the curves', drier.foreseen, base.foreseen),
    ...differenceOf('5% less water, as operated', drier.paid, base.paid),
    ...differenceOf('water values at 60%', bolder.paid, base.paid),
  };
};
