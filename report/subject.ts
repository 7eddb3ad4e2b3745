import type { RunDefinition } from '../data/run/definition.js';
import type { RunResult } from '../data/run/results.js';
import type { Store } from '../data/store/store.js';
import type { System } from '../model/system/system.js';
import type { Language } from './language.js';

/** The run that a report is about. */
export interface Subject {
  readonly store: Store;
  readonly run: RunDefinition;
  readonly system: System;
  /** Absent until the run is finished. */
  readonly result?: RunResult;
  readonly language: Language;
}
