import { resolve } from 'node:path';
import type { Control } from '../data/run/control.js';
import { connectionSettings } from '../workers/connection.js';
import type { Log } from '../workers/logging.js';
import { findTemporalBinary, HOW_TO_INSTALL_TEMPORAL } from '../workers/server/binary.js';
import { directEngine } from './direct-engine.js';
import type { Engine } from './engine.js';
import { embeddedEngine, serviceEngine } from './temporal-engine.js';

export interface EngineOptions {
  /** Whether the steps run as Temporal workflows, or are called directly. */
  readonly temporal?: boolean;
  /** HOST:PORT of a Temporal service. Absent: TEMPORAL_ADDRESS, the profile file, or else an embedded server. */
  readonly address?: string;
  readonly namespace?: string;
  readonly taskQueue?: string;
  /** The path on this machine of the folder that the workers have as their root. */
  readonly root?: string;
  /** How many workers to spread the work over. Absent: as many as stand by. */
  readonly workers?: number;
}

export async function chooseEngine(options: EngineOptions, earlier: Control | undefined, log: Log): Promise<Engine> {
  if (!options.temporal) return directEngine;
  const connection = connectionSettings(options);
  if (connection) {
    const { address, namespace } = connection;
    const { taskQueue, workers } = options;
    const root = options.root === undefined ? undefined : resolve(options.root);
    return serviceEngine(connection, { address, namespace, taskQueue, root, workers }, earlier?.service?.workflowId);
  }
  const binary = await findTemporalBinary((message) => log.warn(message));
  if (binary) return embeddedEngine(binary);
  log.warn(
    `Running without Temporal, whose server was not found. The results are the same. ${HOW_TO_INSTALL_TEMPORAL}`,
  );
  return directEngine;
}
