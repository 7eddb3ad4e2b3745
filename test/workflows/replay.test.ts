import { readdirSync, readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { Worker } from '@temporalio/worker';
import { expect, test } from 'vitest';
import { createLog, installTemporalLogging } from '../../workers/logging.js';
import { WORKFLOW_BUNDLE } from '../../workers/processes.js';
import { HISTORIES } from './recording.js';

await installTemporalLogging(createLog({ stderrLevel: 'silent' }));

const recorded = (name) => brotliDecompressSync(readFileSync(new URL(`${name}.json.br`, HISTORIES))).toString();

test('the recorded histories of every workflow replay, and one with another step does not', async () => {
  const histories = readdirSync(HISTORIES)
    .map((file) => file.split('.')[0])
    .flatMap((name) => JSON.parse(recorded(name)));
  const [altered] = JSON.parse(recorded('policyStudy').replace('"fitInflows"', '"sampleTree"'));
  const replays = Worker.runReplayHistories({ workflowBundle: { codePath: WORKFLOW_BUNDLE } }, [...histories, altered]);
  const errors = [];
  for await (const { error } of replays) errors.push(error?.message);
  expect(errors, 'See record.ts').toEqual([...histories.map(() => undefined), expect.stringContaining('sampleTree')]);
});
