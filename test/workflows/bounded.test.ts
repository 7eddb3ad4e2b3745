import { join } from 'node:path';
import { expect, test } from 'vitest';
import { roll, simulate, train } from '../../runs/commands.js';
import { hashesOf } from '../durability/hashes.js';
import { CASE, ROLL, TRAIN } from '../durability/small-runs.js';
import { inline, scratch } from '../runs.js';
import { describeWithTemporal } from '../temporal.js';
import { historiesOf, SHORT_HISTORY } from './recording.js';

const place = scratch();

describeWithTemporal('histories', (binary) => {
  test('do not grow with iterations, months or scenarios, and starting over changes no result', async () => {
    const [root, direct] = [place(), place()];
    const runAll = async (folder, options) => {
      await train(CASE, join(folder, 'train'), { ...TRAIN, iterations: 6 }, options);
      await simulate(join(folder, 'train'), { scenarios: 2001, detail: 'costs' }, options);
      await roll(CASE, join(folder, 'roll'), { ...ROLL, months: 6 }, options);
    };
    const histories = await historiesOf(binary, root, (options) => runAll(root, options));
    await runAll(direct, inline);

    const continued = new Set(histories.filter((each) => each.continued).map(({ type }) => type));
    expect(continued).toEqual(new Set(['trainPolicy', 'rollSeries', 'simulatePolicy']));
    // A step adds six events and a child nine, so in one history six iterations would add 72, and six months 54.
    const lengths = histories.filter(({ type }) => continued.has(type)).map(({ history }) => history.events.length);
    expect(Math.max(...lengths)).toBeLessThan(SHORT_HISTORY + 30);
    for (const run of ['train', 'roll']) expect(hashesOf(join(root, run))).toEqual(hashesOf(join(direct, run)));
  });
});
