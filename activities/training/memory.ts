/** What a worker remembers of trainings between steps. All of it can be read or computed again from the run folder. */
import { trainingFiles } from '../../data/run/layout.js';
import type { IterationRow, PolicyRow } from '../../data/run/records.js';
import type { Ref, Store } from '../../data/store/store.js';
import { emptyPool, withCuts, withLeaders } from '../../model/sddp/pool.js';
import type { IterationSummary } from '../../model/sddp/stopping.js';
import { Cache } from '../cache.js';
import type { LoadedProblem } from '../reader.js';
import type { Iteration } from './iteration.js';
import { stagePolicyOf, startOf, type TrainedStage } from './policy.js';

export interface Training {
  readonly folder: string;
  readonly problem: Ref;
}

/** A training after some iterations. */
export interface Trained {
  readonly stages: readonly TrainedStage[];
  readonly history: readonly IterationSummary[];
}

interface Slot {
  trained?: Promise<Trained | undefined>;
  iteration?: { readonly number: number; readonly work: Promise<Iteration> };
}

export class TrainingMemory {
  private readonly slots: Cache<Slot>;
  private readonly policies: Cache<Promise<TrainedStage[]>>;

  /** Cuts fill most of a worker's memory, so only as many trainings are kept as run side by side. */
  constructor(trainings: number) {
    this.slots = new Cache(trainings);
    this.policies = new Cache(trainings);
  }

  policy(store: Store, file: Ref): Promise<TrainedStage[]> {
    return this.policies.get(file.sha256, async () => (await store.readRows<PolicyRow>(file)).map(stagePolicyOf));
  }

  forgetPolicy(file: Ref): void {
    this.policies.forget(file.sha256);
  }

  after(store: Store, training: Training, loaded: LoadedProblem, iterations: number): Promise<Trained> {
    const slot = this.slotOf(store, training);
    const known = slot.trained;
    const reading = (async () => {
      let trained = await known;
      if (!trained || trained.history.length > iterations) trained = await untrained(store, loaded);
      while (trained.history.length < iterations) {
        const file = trainingFiles(training.folder).iteration(trained.history.length + 1);
        trained = afterIteration(trained, await store.readRows<IterationRow>(file));
      }
      return trained;
    })();
    slot.trained = reading.catch(() => known);
    return reading;
  }

  remember(store: Store, training: Training, trained: Trained): void {
    Object.assign(this.slotOf(store, training), { trained: Promise.resolve(trained), iteration: undefined });
  }

  iteration(store: Store, training: Training, number: number, begin: () => Promise<Iteration>): Promise<Iteration> {
    const slot = this.slotOf(store, training);
    if (slot.iteration?.number !== number) {
      slot.iteration = { number, work: begin() };
      slot.iteration.work.catch(() => (slot.iteration = undefined));
    }
    return slot.iteration.work;
  }

  forget(store: Store, training: Training): void {
    this.slots.forget(keyOf(store, training));
  }

  private slotOf(store: Store, training: Training): Slot {
    return this.slots.get(keyOf(store, training), () => ({}));
  }
}

const keyOf = (store: Store, { folder, problem }: Training) => `${store.locate(folder)} ${problem.sha256}`;

async function untrained(store: Store, { inherited, horizon }: LoadedProblem): Promise<Trained> {
  const rows = inherited ? await store.readRows<PolicyRow>(inherited) : [];
  const stages = Array.from({ length: horizon.stages }, (_, stage) => {
    const row = rows.find(({ t }) => t === horizon.firstT + stage);
    return row ? stagePolicyOf(row) : { cuts: emptyPool(1 + horizon.carried.length + horizon.lags.length) };
  });
  return { stages, history: [] };
}

/** `rows` are those of the stages that the iteration visited. */
function afterIteration({ stages, history }: Trained, rows: readonly IterationRow[]): Trained {
  return {
    stages: stages.map((before, stage) => {
      const row = rows.at(stage);
      return row ? { cuts: withLeaders(withCuts(before.cuts, row), row), start: startOf(row) } : before;
    }),
    history: [...history, JSON.parse(rows[0].summary) as IterationSummary],
  };
}
