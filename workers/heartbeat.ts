/**
 * Tells Temporal that the steps under way are alive. Heartbeats go out from the main thread, which a step can hold for
 * longer than their timeout, as when it hashes or copies gigabytes of cuts. A second thread then sends them in its place.
 */
import { parentPort, Worker, workerData, type MessagePort } from 'node:worker_threads';
import type { Context } from '@temporalio/activity';
import type { Client } from '@temporalio/client';
import type { ConnectionSettings, Credentials } from './connection.js';
import type { Log } from './logging.js';
import { builtFile } from './processes.js';

export const HEARTBEAT_MS = 1000;

/** The second thread begins after the main one has missed this many beats, and gives it up for hung after that many. */
const MISSED_BEATS = { least: 3, most: 1800 };

/** Connection settings as they can be sent to a thread. */
type Service = Omit<ConnectionSettings, 'credentials'> & { credentials?: Credentials };

export class Heartbeats {
  private readonly steps = new Set<Context>();
  private readonly thread: Worker;
  private readonly timer = setInterval(() => {
    for (const step of this.steps) step.heartbeat();
    this.sendTokens();
  }, HEARTBEAT_MS);

  constructor({ address, namespace, credentials }: ConnectionSettings, log: Log) {
    const heartbeatsTo: Service = { address, namespace, credentials: credentials?.() };
    this.thread = new Worker(builtFile('workers/heartbeat.js'), { workerData: { heartbeatsTo }, execArgv: [] });
    this.thread.on('error', (error) => log.warn({ err: error }, 'The thread for heartbeats died'));
  }

  /** Beats for `step` until the function returned is called. */
  begin(step: Context): () => void {
    this.steps.add(step);
    this.sendTokens();
    return () => this.steps.delete(step);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.thread.terminate();
  }

  private sendTokens(): void {
    this.thread.postMessage([...this.steps].map(({ info }) => Uint8Array.from(info.taskToken)));
  }
}

/** Most runs never need it, so it loads the SDK and connects only when they do. */
function beatWhenSilent(mainThread: MessagePort, { credentials = {}, ...service }: Service): void {
  let [missed, tokens]: [number, Uint8Array[]] = [0, []];
  let connecting: Promise<Client> | undefined;
  async function beat(taskToken: Uint8Array) {
    const { connectClient } = await import('./connection.js');
    const client = await (connecting ??= connectClient({ ...service, credentials: () => credentials })).catch(() => {
      connecting = undefined;
    });
    await client?.activity.heartbeat(taskToken);
  }
  mainThread.on('message', (sent: Uint8Array[]) => ([missed, tokens] = [0, sent]));
  setInterval(() => {
    // A step that has ended or was cancelled is the main thread's to notice.
    if (++missed >= MISSED_BEATS.least && missed < MISSED_BEATS.most) void Promise.allSettled(tokens.map(beat));
  }, HEARTBEAT_MS);
}

const service = (workerData as { heartbeatsTo?: Service } | null)?.heartbeatsTo;
if (parentPort && service) beatWhenSilent(parentPort, service);
