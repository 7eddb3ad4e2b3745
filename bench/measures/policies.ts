/** How good policies are: curves against cuts, the certified gap, rolls against their floor, and a backtest. */
import { basename, join } from 'node:path';
import { cascata, flags, type Bench, type Figures, type Measure } from '../bench.js';

const BILLION = 1e9;

type Flags = Record<string, string | number>;

/** The 2018 deck on expected cost. `--size deck=2025` or `2031` takes the deck of that year. */
function problemOf({ deck2018, deck2025, decks, size }: Bench): [deck: string, flags: Flags] {
  const common = { cvar: 'off', stages: size('stages', 60), 'demand-factor': size('load', 100) / 100, threads: 2 };
  const byYear: Partial<Record<number, string>> = { 2018: deck2018, 2025: deck2025, 2031: join(decks, 'pde-2031') };
  const deck = byYear[size('deck', 2018)];
  if (!deck) throw new Error(`--size deck takes one of ${Object.keys(byYear).join(', ')}.`);
  return [deck, common];
}

/** Trains a policy. `avoidable` then gives its mean cost above must-run on the historical series, in R$ billion. */
async function trained(bench: Bench, policy: Flags) {
  const [deck, common] = problemOf(bench);
  const out = bench.kept(`policy-${basename(deck)}-${Object.values({ ...common, ...policy }).join('-')}`);
  const training = await cascata('train', deck, flags({ ...common, ...policy, out }));
  const avoidable = async (guide: Flags = {}) => {
    const simulation = flags({ ...guide, detail: 'costs', threads: 2 });
    return ((await cascata('simulate', out, '--historical', simulation)).meanCost - training.mustRunCost) / BILLION;
  };
  return { ...training, out, avoidable };
}

/**
 * Both get the same time, and meet the historical series, which neither was trained on. Cuts have few iterations of many
 * paths, which suits them best. The guide that they chose is then doubled for as long as that is cheaper on the history
 * itself, which can only favour them. Curves also get a twentieth of the time.
 */
export const curves: Measure = async (bench) => {
  const seconds = bench.size('seconds', 600);
  const paths = bench.size('paths', Math.ceil((20 * seconds) / bench.size('stages', 60)));
  const cuts = await trained(bench, { policy: 'cuts', paths, 'time-limit': seconds });
  let best = { guide: cuts.guide.weight, cost: await cuts.avoidable() };
  while (best.guide > 0) {
    const cost = await cuts.avoidable({ guide: 2 * best.guide });
    if (cost >= best.cost) break;
    best = { guide: 2 * best.guide, cost };
  }
  const figures: Figures = {
    'cuts, s': cuts.seconds,
    "cuts' guide, R$/MWh": best.guide,
    'cuts above must-run, R$ billion': best.cost,
  };
  const limits = {
    curves: bench.size('curves-seconds', seconds),
    'brief curves': bench.size('brief-seconds', seconds / 20),
  };
  for (const [name, limit] of Object.entries(limits)) {
    const fitted = await trained(bench, { policy: 'curves', 'time-limit': limit });
    const cost = await fitted.avoidable();
    figures[`${name}, s`] = fitted.seconds;
    figures[`${name} above must-run, R$ billion`] = cost;
    figures[`${name} cost less by, %`] = 100 * (1 - cost / best.cost);
  }
  return figures;
};

export const gap: Measure = async (bench) => {
  const { out, ...training } = await trained(bench, { policy: 'curves', 'time-limit': bench.size('seconds', 300) });
  const certified = await cascata(
    'certify',
    out,
    flags({ threads: 2, sample: bench.size('sample', 64), scenarios: bench.size('scenarios', 320) }),
  );
  return {
    'training, s': training.seconds,
    'must-run cost, R$ billion': training.mustRunCost / BILLION,
    'bound, R$ billion': training.lowerBound / BILLION,
    'mean cost, R$ billion': certified.meanCost / BILLION,
    'regret, R$ billion': certified.regret / BILLION,
    'certified gap, %': 100 * certified.gap,
    'its 95% half-width, points': 100 * certified.gapHalfWidth95,
    'certify, s': certified.wallSeconds,
  };
};

/** Each roll's floor has its own final storage, so the distance to it is fair to a policy that ends with more water. */
export const rolls: Measure = async ({ deck2018, scratch, size }) => {
  const figures: Figures = {};
  for (const policy of ['curves', 'cuts']) {
    const settings = {
      policy,
      cvar: 'off',
      series: size('series', 1951),
      months: size('months', 36),
      threads: 2,
      out: scratch(),
    };
    const {
      results: [lane],
      wallSeconds,
      cpuSeconds,
    } = await cascata('roll', deck2018, '--foresight', flags(settings));
    figures[`${policy}, minutes`] = wallSeconds / 60;
    figures[`${policy}, CPU minutes`] = cpuSeconds / 60;
    figures[`${policy}, cost, R$ billion`] = lane.totalCost / BILLION;
    figures[`${policy}, above its floor, R$ billion`] = (lane.totalCost - (lane.foresightCost ?? NaN)) / BILLION;
    figures[`${policy}, final storage, GW-month`] = lane.finalStoredEnergyMwMonth / 1000;
  }
  return figures;
};

/** January to April 2025, with the defaults. */
export const backtest: Measure = async ({ decks, deck2025, scratch }) => {
  const later = ['02', '03', '04'].map((month) => join(decks, `NW2025${month}.zip`));
  const { months, wallSeconds, peakMb } = await cascata('backtest', deck2025, later, flags({ out: scratch() }));
  const prices = months.map(
    ({ month, submarkets: [first] }) => [`CMO of ${first.name} in ${month}`, first.cmoPerMwh] as const,
  );
  return { minutes: wallSeconds / 60, 'peak memory, MB': peakMb, ...Object.fromEntries(prices) };
};
