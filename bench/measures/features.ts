/** What the parts of the model cost in training time, on the 2025 deck. */
import { FEATURES } from '../../model/system/features.js';
import { cascata, flags, type Figures, type Measure } from '../bench.js';

/** The 2025 deck has no transfers or minimum interchanges, and fills no reservoir in its first year. A seasonal head adds nothing to the LP. */
const IN_THE_DECK = FEATURES.filter(
  (feature) => !['transfers', 'min-interchange', 'filling', 'seasonal-head'].includes(feature),
);

/** With one feature at a time, over the time with none. */
export const features: Measure = async ({ deck2025, scratch, size }) => {
  const common = flags({ stages: size('stages', 12), iterations: size('iterations', 10), guide: 40, threads: 2 });
  const seconds = async (settings: string[]): Promise<number> =>
    (await cascata('train', deck2025, '--no-temporal', common, settings, '--out', scratch())).seconds;
  const only = (feature: string) => [
    ...flags({ without: FEATURES.filter((other) => other !== feature).join() }),
    ...flags({ production: feature === 'planes' ? 'planes' : 'constant' }),
    ...(feature === 'cvar' ? [] : ['--cvar', 'off']),
    ...(feature === 'annual-term' ? [] : ['--no-annual-term']),
  ];
  const none = await seconds(only('none'));
  const figures: Figures = { 'none, s': none };
  for (const feature of ['planes', 'cvar', 'annual-term', ...IN_THE_DECK]) {
    figures[feature] = (await seconds(only(feature))) / none;
  }
  return { ...figures, all: (await seconds([])) / none };
};

const HYDRAULICS: Record<string, Record<string, string>> = {
  simple: { hydraulics: 'simple' },
  "NEWAVE's, balanced by block": { 'run-of-river-balance': 'block' },
  "NEWAVE's": {},
};

/** CPU time for the same LPs with each kind of hydraulics, under planes and at constant productivity. */
export const hydraulics: Measure = async ({ deck2025, scratch, size }) => {
  const common = flags({ stages: size('stages', 12), iterations: size('iterations', 2), guide: 40, threads: 1 });
  const figures: Figures = {};
  for (const production of ['planes', 'constant']) {
    for (const [name, settings] of Object.entries(HYDRAULICS)) {
      const own = flags({ ...settings, production, out: scratch() });
      const { cpuSeconds, lpSolves } = await cascata('train', deck2025, '--no-temporal', common, own);
      figures[`${production}, ${name}, CPU s`] = cpuSeconds;
      figures[`${production}, ${name}, LPs`] = lpSolves;
    }
  }
  return figures;
};
