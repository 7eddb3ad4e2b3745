import type { Solvers } from '../activities/context.js';
import type { Control } from '../data/run/control.js';
import type { RunDefinition } from '../data/run/definition.js';
import type { SimulationRequest } from '../data/run/records.js';
import type { Store } from '../data/store/store.js';
import type { Log } from '../workers/logging.js';

/** What an engine needs to take a run to its end. It returns what the run's recipe returns. */
export interface Assignment {
  readonly store: Store;
  readonly run: RunDefinition;
  readonly simulation?: SimulationRequest;
  readonly threads: number;
  /** Starts the threads on first use. */
  readonly solvers: () => Solvers;
  readonly log: Log;
  readonly signal: AbortSignal;
  /** Says where the run can be watched and stopped. */
  readonly announce: (where: Pick<Control, 'uiUrl' | 'service'>) => Promise<void>;
}

export type EngineName = 'temporal' | 'direct';

export interface Engine {
  readonly name: EngineName;
  run(assignment: Assignment): Promise<unknown>;
}
