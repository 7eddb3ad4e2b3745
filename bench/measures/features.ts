/** Training time on the 2025 deck with one feature at a time, over that with none. */
import { FEATURES } from '../../model/system/features.js';
import { cascata, flags, type Figures, type Measure } from '../bench.js';

/** A deck has no transfers, and the 2025 deck fills no reservoir in its first year. */
const IN_THE_DECK = FEATURES.filter((feature) => feature !== 'transfers' && feature !== 'filling');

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
