import type { RunDefinition } from '../data/run/definition.js';
import type { Store } from '../data/store/store.js';
import type { Reader } from './reader.js';
import type { Compute, TaskInput, TaskName, TaskOutput } from './tasks.js';
import type { TrainingMemory } from './training/memory.js';

/** Runs tasks off the main thread, first come first served. */
export interface Solvers {
  run<Name extends TaskName>(
    folder: string,
    name: Name,
    input: TaskInput<Name>,
    signal: AbortSignal,
  ): Promise<TaskOutput<Name>>;
}

/** What every step is given. */
export interface Context {
  readonly store: Store;
  readonly run: RunDefinition;
  readonly reader: Reader;
  readonly memory: TrainingMemory;
  /** Whether every step of the run comes to this process, so that none needs the disk to hand work to the next. */
  readonly alone: boolean;
  readonly compute: Compute;
}
