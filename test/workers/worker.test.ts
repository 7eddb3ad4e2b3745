import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from '@temporalio/worker';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { resume, status, train } from '../../index.js';
import { connectClient, connectWorker } from '../../workers/connection.js';
import { serve } from '../../workers/fleet.js';
import { createLog, installTemporalLogging } from '../../workers/logging.js';
import { WORKFLOW_BUNDLE } from '../../workers/processes.js';
import { hashesOf } from '../durability/hashes.js';
import { startService, until } from '../durability/processes.js';
import { CASE, TRAIN } from '../durability/small-runs.js';
import { inline, scratch } from '../runs.js';
import { describeWithTemporal } from '../temporal.js';

const place = scratch();
const root = place('root');
const settings = { ...TRAIN, iterations: 1 };
const log = createLog({ stderrLevel: 'silent' });

describeWithTemporal('a worker', (binary) => {
  const direct = place();
  let service, client;

  beforeAll(async () => {
    mkdirSync(root);
    await installTemporalLogging(log);
    service = await startService(binary, place('service'));
    client = await connectClient(service);
    await train(CASE, direct, settings, inline);
  });
  afterAll(async () => {
    await client?.connection.close();
    await service?.kill();
  });

  const handleOf = (run) =>
    client.workflow.getHandle(JSON.parse(readFileSync(join(run, 'control.json'), 'utf8')).service.workflowId);

  function startThisVersion(taskQueue) {
    const ended = new AbortController();
    const serving = serve({ service, root, taskQueue, threads: 1, log, signal: ended.signal });
    onTestFinished(() => (ended.abort(), serving));
  }

  /** Begins a run on a worker whose workflows have another first step, and runs `then` once that step is due. */
  async function beginOnOtherVersion(taskQueue, then = async () => {}) {
    const ours = readFileSync(WORKFLOW_BUNDLE, 'utf8');
    const code = ours.replaceAll('.loadDeck(', '.readDeck(');
    expect(code === ours).toBe(false);
    const connection = await connectWorker(service);
    const other = await Worker.create({ connection, taskQueue, workflowBundle: { code } });
    const run = join(root, taskQueue);
    const options = { temporal: true, address: service.address, taskQueue, root, workers: 1, logLevel: 'silent' };
    const failure = train(CASE, run, settings, options).catch((error) => error);
    const isDue = async () => (await handleOf(run).describe()).raw.pendingActivities.length > 0;
    await other.runUntil(until(() => isDue().catch(() => false)).then(() => then(failure)));
    await connection.close();
    return { run, failure };
  }

  test("that cannot replay another version's history stops the run with the reason, and the run resumes", async () => {
    const { run, failure } = await beginOnOtherVersion('replay');
    startThisVersion('replay');
    expect((await failure).message).toMatch(/another version of Cascata began.*readDeck.*Use one version/s);
    expect(await status(run)).toMatchObject({ state: 'failed', error: (await failure).message });
    await resume(run, {}, { logLevel: 'silent' });
    expect(hashesOf(run)).toEqual(hashesOf(direct));
  });

  test('that lacks a step or a workflow stops the run with its name', async () => {
    const { failure } = await beginOnOtherVersion('lack', (ended) => (startThisVersion('lack'), ended));
    expect((await failure).message).toMatch(/lacks the step readDeck.*Use one version/);
    const args = [{ version: '9.0.0' }];
    const unknown = client.workflow.execute('noSuchStudy', { taskQueue: 'lack', workflowId: 'unknown', args });
    expect((await unknown.catch((error) => error)).cause.message).toContain('lacks the workflow noSuchStudy');
  });

  test('keeps a step that holds its main thread for longer than the heartbeat timeout', async () => {
    const run = place();
    const tasks = [];
    function runTask(folder, name, input) {
      if (tasks.push(name) === 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 18_000);
      return inline.solvers.run(folder, name, input);
    }
    await train(CASE, run, settings, {
      ...inline,
      solvers: { run: runTask },
      temporal: true,
      address: service.address,
    });
    const { events } = await handleOf(run).fetchHistory();
    const attempts = events.flatMap((event) => event.activityTaskStartedEventAttributes?.attempt ?? []);
    expect(new Set(attempts)).toEqual(new Set([1]));
  });
});
