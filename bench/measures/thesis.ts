/** The time that more paths with a few proxies take to the bound of the thesis's first iterations, on the same tree. */
import { cascata, flags, type Measure } from '../bench.js';

const THEIR_METHOD = [
  ...flags({ paths: 200, proxies: 40, 'proxy-rule': 'random', guide: 0 }),
  ...['--no-dry-paths', '--no-cuts-skip-ties'],
];

export const thesis: Measure = async ({ deck2018, scratch, size }) => {
  const problem = flags({ cvar: 'off', openings: 200, stages: size('stages', 60), threads: 2 });
  const [slow, fast] = [scratch(), scratch()];
  const theirs = await cascata(
    'train',
    deck2018,
    problem,
    THEIR_METHOD,
    flags({ iterations: size('iterations', 2), out: slow }),
  );
  const method = [
    ...flags({ paths: size('paths', 512), proxies: size('proxies', 12), 'proxy-rule': 'random', guide: 40, out: fast }),
    '--no-dry-paths',
  ];
  let ours = { iterations: 0, seconds: 0, lowerBound: 0 };
  while (ours.lowerBound < theirs.lowerBound && ours.seconds < theirs.seconds) {
    ours = await cascata('train', deck2018, problem, method, flags({ iterations: ours.iterations + 1 }));
  }
  const cost = async (run: string) =>
    (await cascata('simulate', run, flags({ scenarios: size('scenarios', 200), detail: 'costs' }))).meanCost / 1e9;
  return {
    "thesis's bound, R$ billion": theirs.lowerBound / 1e9,
    'our bound, R$ billion': ours.lowerBound / 1e9,
    'our iterations': ours.iterations,
    "thesis's time, s": theirs.seconds,
    'our time, s': ours.seconds,
    'times less': theirs.seconds / ours.seconds,
    "thesis's cost, R$ billion": await cost(slow),
    'our cost, R$ billion': await cost(fast),
  };
};
