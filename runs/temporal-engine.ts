/** Runs a job as a Temporal workflow: on a server of the run's own, or on a service that may have workers standing by. */
import { realpath } from 'node:fs/promises';
import { relative, sep } from 'node:path';
import type { Client } from '@temporalio/client';
import type { Control } from '../data/run/control.js';
import { SERVER } from '../data/run/layout.js';
import { DiskFullError, isUnder, sha256 } from '../data/store/files.js';
import { InputError } from '../model/input-error.js';
import { connectClient, type ConnectionSettings } from '../workers/connection.js';
import { asError } from '../workers/failures.js';
import { countWorkers, DEFAULT_TASK_QUEUE, warnWhileDeserted } from '../workers/fleet.js';
import { startEmbeddedServer } from '../workers/server/embedded.js';
import { jobOf, spreadOverThreads, spreadOverWorkers, type Assignment, type Engine } from './engine.js';
import { endWorkflow, executeWorkflow } from './workflow.js';

/** The server's fault, which a new server mends. */
export class ServerLost extends Error {}

export function embeddedEngine(binary: string): Engine {
  let fresh = false;
  return {
    name: 'temporal',
    async run(assignment) {
      const { store, log, announce } = assignment;
      // The threads and the SDK load while the server starts.
      assignment.solvers();
      const [server] = await Promise.all([
        startEmbeddedServer(binary, store.locate(SERVER), log, { fresh }),
        import('../workers/worker.js'),
      ]);
      const lost = new AbortController();
      server.failed.catch((error: unknown) =>
        lost.abort(error instanceof DiskFullError ? error : new ServerLost(asError(error).message)),
      );
      const signal = AbortSignal.any([assignment.signal, lost.signal]);
      try {
        await announce({ uiUrl: server.uiUrl });
        return await withClient(server, (client) => withOwnWorker(client, server, { ...assignment, signal }));
      } finally {
        fresh = lost.signal.aborted;
        await server.stop();
      }
    },
  };
}

export type Service = NonNullable<Control['service']>;

/** With no worker standing by, the command does the work itself. `earlier` is the workflow of an earlier command. */
export function serviceEngine(connection: ConnectionSettings, service: Service, earlier?: string): Engine {
  const { taskQueue = DEFAULT_TASK_QUEUE } = service;
  const run = async (client: Client, assignment: Assignment) => {
    const { store, run, simulation, log, signal, announce } = assignment;
    const workers = service.workers ?? (await countWorkers(client, taskQueue));
    const folder = await folderForWorkers(store.folder, service.root);
    const identity = JSON.stringify([folder, taskQueue, run.settings, simulation]);
    const workflowId = workers > 0 ? `${run.id}-${sha256(identity).slice(0, 8)}` : run.id;
    if (earlier !== undefined && earlier !== workflowId) await endWorkflow(client, earlier);
    await announce({ service: { ...service, workflowId } });
    if (workers === 0) {
      log.warn(`No worker stands by on "${taskQueue}", so this command does the work. --workers N would wait for them`);
      return withOwnWorker(client, connection, assignment);
    }
    log.info(`The workers on "${taskQueue}" take the run: ${workers}`);
    const job = jobOf(run, simulation, spreadOverWorkers(run.settings, workers));
    const execution = { job, folder, workflowId, taskQueue, ifRunning: 'USE_EXISTING', signal } as const;
    return executeWorkflow(client, execution).finally(warnWhileDeserted(client, taskQueue, log));
  };
  return { name: 'temporal', run: (assignment) => withClient(connection, (client) => run(client, assignment)) };
}

async function folderForWorkers(folder: string, root: string | undefined): Promise<string> {
  const path = await realpath(folder);
  if (root === undefined) return path;
  const base = await realpath(root).catch(() => root);
  if (isUnder(base, path)) return relative(base, path).replaceAll(sep, '/');
  throw new InputError(`${folder} is not under --root ${root}. Workers reach only the runs under their root.`);
}

export async function withClient<T>(connection: ConnectionSettings, use: (client: Client) => Promise<T>): Promise<T> {
  const client = await connectClient(connection);
  try {
    return await use(client);
  } finally {
    await client.connection.close();
  }
}

/**
 * On a queue of the run's own. A workflow found running has lost its only worker, and would wait out a heartbeat timeout
 * before going on. Starting it over from the run folder takes less time, and checks the folder's hashes too.
 */
async function withOwnWorker(client: Client, service: ConnectionSettings, assignment: Assignment): Promise<unknown> {
  const { store, run, simulation, threads, solvers, log, signal } = assignment;
  const { startWorker } = await import('../workers/worker.js');
  const spread = spreadOverThreads(run.settings, threads);
  // A dead worker's unanswered polls would swallow the first tasks on its queue.
  const taskQueue = `${run.id}-${Date.now()}`;
  const worker = await startWorker({
    service,
    taskQueue,
    slots: spread.sideBySide + 1,
    log,
    solvers: solvers(),
    openStore: () => Promise.resolve(store),
    alone: true,
    sideBySide: spread.sideBySide,
  });
  const failed = new AbortController();
  worker.stopped.catch((error: unknown) => failed.abort(new ServerLost(`The worker stopped: ${String(error)}`)));
  try {
    return await executeWorkflow(client, {
      job: jobOf(run, simulation, spread),
      folder: store.folder,
      workflowId: run.id,
      taskQueue,
      ifRunning: 'TERMINATE_EXISTING',
      signal: AbortSignal.any([signal, failed.signal]),
    });
  } finally {
    await worker.stop();
  }
}
