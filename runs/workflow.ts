/** Starts, awaits and ends a run's root workflow. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import type { RunAddress } from '../activities/activities.js';
import { VERSION } from '../data/version.js';
import { highsVersion } from '../model/stage/highs.js';
import { asError, revived, RunError } from '../workers/failures.js';
import type { Job } from './engine.js';

interface Execution {
  readonly job: Job;
  readonly folder: string;
  readonly workflowId: string;
  readonly taskQueue: string;
  readonly ifRunning: 'USE_EXISTING' | 'TERMINATE_EXISTING';
  readonly signal: AbortSignal;
}

const ROUND_MS = 60_000;
const ASK_AGAIN_MS = 500;
const END_WITHIN_MS = 2000;

/** Waits through any outage of the service. When `signal` aborts, the workflow is ended. */
export async function executeWorkflow(client: Client, { job, folder, ifRunning, signal, ...names }: Execution) {
  const { ServiceError, WorkflowFailedError } = await import('@temporalio/client');
  const patiently = async <T>(ask: () => Promise<T>): Promise<T> => {
    for (;;) {
      signal.throwIfAborted();
      // The client leaves a listener on its signal with every poll, so no signal is used for long.
      const round = new AbortController();
      const end = () => round.abort();
      const timer = setTimeout(end, ROUND_MS);
      signal.addEventListener('abort', end);
      try {
        return await client.withAbortSignal(round.signal, ask);
      } catch (error) {
        if (round.signal.aborted) continue;
        if (!(error instanceof ServiceError) || !isOutage(error.cause)) throw error;
        await sleep(ASK_AGAIN_MS);
      } finally {
        clearTimeout(timer);
        signal.removeEventListener('abort', end);
      }
    }
  };
  const address: RunAddress = { folder, version: VERSION, highs: await highsVersion() };
  try {
    const handle = await patiently(() =>
      client.workflow.start(job.recipe, { ...names, args: [address, job.input], workflowIdConflictPolicy: ifRunning }),
    );
    return await patiently<unknown>(() => handle.result());
  } catch (error) {
    if (!signal.aborted) throw error instanceof WorkflowFailedError ? causeOf(error) : error;
    await endWorkflow(client, names.workflowId).catch(() => undefined);
    throw signal.reason;
  }
}

/** gRPC's cancelled, unknown, deadline exceeded, resource exhausted, internal and unavailable. */
const isOutage = (cause: unknown) => [1, 2, 4, 8, 13, 14].includes((cause as { code?: number } | undefined)?.code ?? 0);

/** Its children end with it, and its steps at their next heartbeat. The run folder keeps what they have done. */
export async function endWorkflow(client: Client, workflowId: string): Promise<void> {
  const { WorkflowNotFoundError } = await import('@temporalio/client');
  try {
    const handle = client.workflow.getHandle(workflowId);
    await client.withDeadline(Date.now() + END_WITHIN_MS, () => handle.terminate('Stopped by Cascata'));
  } catch (error) {
    if (!(error instanceof WorkflowNotFoundError)) throw error;
  }
}

/** The error that a step threw, from under the failures of the workflows above it. */
function causeOf(failure: Error): Error {
  let cause = failure;
  while (cause.cause !== undefined && !('type' in cause)) cause = asError(cause.cause);
  if (!('type' in cause))
    return new RunError(`The workflow was ended from outside (${cause.message}). Resume the run.`);
  return revived(String(cause.type), cause.message) ?? cause;
}
