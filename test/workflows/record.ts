/**
 * Records the histories that replay.test.ts replays. A change to a recipe that fails that test would also break the
 * runs under way on a Temporal service, so it needs `patched()` or else a new minor version and a new recording:
 *
 *   npm run build && npx tsx test/workflows/record.ts
 *
 * With the names of workflows as arguments, it replaces only their histories, as for a workflow that is new.
 */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { certify, inflows, quality, roll, simulate, train } from '../../runs/commands.js';
import { findTemporalBinary, HOW_TO_INSTALL_TEMPORAL } from '../../workers/server/binary.js';
import { CASE, ROLL, TRAIN } from '../durability/small-runs.js';
import { HISTORIES, historiesOf } from './recording.js';

const binary = await findTemporalBinary(console.error);
if (!binary) throw new Error(HOW_TO_INSTALL_TEMPORAL);
const root = mkdtempSync(join(tmpdir(), 'cascata-histories-'));

const recorded = await historiesOf(binary, root, async (options) => {
  const ree = { reeBy: 'submarket', reeStages: 3, reeIterations: 1, bridgeOpenings: 2, bridgeIterations: 1 } as const;
  const guide = { guide: 'auto', guideScenarios: 2 } as const;
  const both = { ...ROLL, ...ree, months: 2, foresight: true, model: ['plants' as const, 'ree' as const] };
  await inflows(CASE, join(root, 'inflows'), { scenarios: 20 }, options);
  await train(CASE, join(root, 'train'), { ...TRAIN, ...guide }, { ...options, workers: 2 });
  await simulate(join(root, 'train'), { scenarios: 2001, detail: 'costs' }, options);
  await certify(join(root, 'train'), { scenarios: 20, sample: 10 }, options);
  await roll(CASE, join(root, 'roll'), both, options);
  await quality(CASE, join(root, 'quality'), { ...TRAIN, iterations: 1, trees: 2, scenarios: 2 }, options);
});
rmSync(root, { recursive: true });

/** Of each workflow, one history for each sequence of events. */
const courseOf = ({ history }) => history.events.map(({ eventType }) => eventType).join();
const named = process.argv.slice(2);
if (named.length === 0) rmSync(HISTORIES, { recursive: true, force: true });
mkdirSync(HISTORIES, { recursive: true });
for (const type of new Set(named.length > 0 ? named : recorded.map((each) => each.type))) {
  const distinct = new Map(recorded.filter((each) => each.type === type).map((each) => [courseOf(each), each]));
  const entries = [...distinct.values()].map(({ workflowId, history }) => ({
    workflowId,
    history: JSON.parse(historyToJSON(history).replaceAll(`${process.pid}@${hostname()}`, 'worker')),
  }));
  writeFileSync(new URL(`${type}.json.br`, HISTORIES), brotliCompressSync(JSON.stringify(entries)));
}
