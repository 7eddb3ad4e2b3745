/** Training time against a peer: the same stages, openings, paths, iterations and threads, with every opening solved. */
import { cascata, flags, run, type Bench, type Measure } from '../bench.js';

/** Our side of the peer's two models. It keeps withdrawals and dated limits in both, so we add them to the preset. */
const MODELS = {
  thesis: {
    preset: 'thesis',
    without: 'evaporation,lng,interchange-groups,electric-limits,min-generation,min-stored-energy',
  },
  deck: {},
};

/** The peer's command takes a deck, --model and these flags, and prints JSON with `trainingSeconds`. */
function against(model: keyof typeof MODELS, usual: { stages: number; iterations: number }): Measure {
  return async ({ deck2025, peer, scratch, size }: Bench) => {
    const [stages, iterations] = [size('stages', usual.stages), size('iterations', usual.iterations)];
    const same = flags({ stages, iterations, openings: 20, paths: size('paths', 10), threads: 2 });
    const own = flags({ ...MODELS[model], proxies: 'all', guide: 0, out: scratch() });
    const ours = await cascata('train', deck2025, same, own);
    const { stdout } = await run('sh', ['-c', `${peer ?? ''} "$@"`, 'peer', deck2025, '--model', model, ...same]);
    const theirs = JSON.parse(stdout) as { trainingSeconds: number; lpSolves: number };
    return {
      'peer, s': theirs.trainingSeconds,
      'Cascata, s': ours.seconds,
      'peer, LPs': theirs.lpSolves,
      'Cascata, LPs': ours.lpSolves,
      'times faster': theirs.trainingSeconds / ours.seconds,
    };
  };
}

export const peerThesis = against('thesis', { stages: 60, iterations: 5 });
export const peerDeck = against('deck', { stages: 60, iterations: 2 });
export const peerLong = against('thesis', { stages: 12, iterations: 50 });
