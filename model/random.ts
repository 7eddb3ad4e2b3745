import { createHash } from 'node:crypto';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';

/** Draws uniform numbers strictly between 0 and 1. */
export type Random = () => number;

/** What a stream is for, such as `[seed, 'forward', month, iteration, path]`. */
export type StreamKey = readonly (string | number)[];

/** The stream that belongs to a key. The generator's whole state comes from a hash, so near keys are unrelated. */
export function randomStream(key: StreamKey): Random {
  const digest = createHash('sha256').update(JSON.stringify(key)).digest();
  const generator = xoroshiro128plusFromState([0, 4, 8, 12].map((offset) => digest.readInt32LE(offset)));
  return () => uniformFloat64(generator) || Number.EPSILON / 4;
}

/** The items in a uniformly random order. */
export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const result = [...items];
  for (let i = result.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [result[i], result[j]] = [result[j], result[i]];
  }
  return result;
}
