import type { ModelRecord, ProblemRecord } from '../data/run/records.js';
import type { Ref, Store } from '../data/store/store.js';
import { kindOf } from '../model/future-cost/kinds.js';
import type { Openings } from '../model/inflows/dynamics.js';
import { methodFrom, type Method } from '../model/sddp/method.js';
import { problemOf, type Problem } from '../model/sddp/problem.js';
import type { StageSolver } from '../model/stage/solver.js';

/** Keeps the few values used last. Keys hold content hashes, so an entry never goes stale. */
export class Cache<T> {
  private readonly entries = new Map<string, T>();

  constructor(private readonly capacity: number) {}

  /** A promise that rejects is forgotten. */
  get(key: string, make: () => T): T {
    let value = this.entries.get(key);
    if (value === undefined) {
      value = make();
      if (value instanceof Promise) value.catch(() => this.forget(key));
    }
    this.entries.delete(key);
    this.entries.set(key, value);
    for (const oldest of this.entries.keys()) if (this.entries.size > this.capacity) this.forget(oldest);
    return value;
  }

  forget(key: string): void {
    this.entries.delete(key);
  }
}

export interface LoadedProblem extends Omit<ProblemRecord, 'method'>, ModelRecord {
  readonly method: Method;
  readonly problem: Problem;
}

/** Reads what many steps in a row need, once. Each thread has its own; a system's LPs are built once with it. */
export class Reader {
  private readonly documents = new Cache<Promise<unknown>>(12);
  private readonly problems = new Cache<Promise<LoadedProblem>>(8);

  json<T>(store: Store, file: Ref): Promise<T> {
    return this.documents.get(file.sha256, () => store.readJson<T>(file)) as Promise<T>;
  }

  problem(store: Store, file: Ref): Promise<LoadedProblem> {
    return this.problems.get(file.sha256, async () => {
      const record = await store.readJson<ProblemRecord>(file);
      const model = await this.json<ModelRecord>(store, record.model);
      const tree = await store.readRows<Openings>(record.tree);
      const problem = problemOf(model.system, model.inflowModel, tree, record.horizon, kindOf(record));
      return { ...record, ...model, method: methodFrom(record.method), problem };
    });
  }
}

/** What every task is given. */
export interface Thread {
  readonly store: Store;
  readonly reader: Reader;
  readonly solver: StageSolver;
  /** A task that can take minutes without solving an LP calls this as it goes, to show that it has not hung. */
  readonly progress?: () => void;
}
