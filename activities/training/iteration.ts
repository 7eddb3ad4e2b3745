/**
 * One iteration's forward paths and cuts, as far as they are known. Each pass first takes what the run folder has and
 * then computes whatever it needs and lacks, so any worker can take any step, in any share, after any crash.
 */
import { trainingFiles } from '../../data/run/layout.js';
import type { CutRow, VisitRow } from '../../data/run/records.js';
import type { Store } from '../../data/store/store.js';
import { distinctTrials } from '../../model/sddp/forward.js';
import { cutsSeen, stagesVisited } from '../../model/sddp/method.js';
import { putCuts, withRoom, type CutPool } from '../../model/sddp/pool.js';
import { stateVector } from '../../model/sddp/problem.js';
import type { Context } from '../context.js';
import type { LoadedProblem } from '../reader.js';
import type { Trained, Training } from './memory.js';
import { Parts } from './parts.js';
import { forThreads } from './policy.js';

/** Of every `of` paths or trial states, the one at `index`. */
export interface Share {
  readonly index: number;
  readonly of: number;
}

export const WHOLE: Share = { index: 0, of: 1 };

export class Iteration {
  readonly depth: number;
  /** By path, then by stage. */
  readonly visits: (VisitRow[] | undefined)[];
  /** By the stage that was solved, then by path. */
  readonly cuts: Map<number, CutRow>[];
  private readonly forwardParts: Parts<VisitRow>;
  private readonly backwardParts: Parts<CutRow>;
  private plan?: { readonly trials: VisitRow[][]; readonly pools: CutPool[] };

  constructor(
    store: Store,
    readonly training: Training,
    readonly loaded: LoadedProblem,
    readonly before: Trained,
    readonly number: number,
  ) {
    this.depth = stagesVisited(loaded.method, number, loaded.horizon.stages);
    this.visits = Array.from({ length: loaded.method.paths }, () => undefined);
    this.cuts = Array.from({ length: this.depth }, () => new Map<number, CutRow>());
    const folder = trainingFiles(training.folder).parts(number);
    this.forwardParts = new Parts(store, folder, 'forward');
    this.backwardParts = new Parts(store, folder, 'backward');
  }

  async forward({ compute }: Context, share: Share): Promise<void> {
    for (const row of await this.forwardParts.news()) (this.visits[row.path] ??= [])[row.stage] = row;
    const policy = this.before.stages.slice(0, this.depth).map(forThreads);
    const missing = [...this.visits.keys()].filter((path) => !this.visits[path] && path % share.of === share.index);
    await Promise.all(
      missing.map(async (path) => {
        const visits = await compute('forward', {
          problem: this.training.problem,
          policy,
          iteration: this.number,
          path,
        });
        this.visits[path] = visits;
        await this.forwardParts.add(visits);
      }),
    );
  }

  /** Solves every trial state of the stages after `last`, and a share of that stage's. Returns the pools with the cuts. */
  async backward(context: Context, last: number, share: Share): Promise<readonly CutPool[]> {
    await this.forward(context, WHOLE);
    for (const row of await this.backwardParts.news()) this.cuts[row.stage].set(row.path, row);
    const { trials, pools } = (this.plan ??= this.planBackward());
    const work: Promise<unknown>[] = [];
    // `ready[k]` settles once the first k of this iteration's cuts are in the pool of the stage at hand.
    let ready: Promise<unknown>[] = [Promise.resolve()];
    for (let stage = this.depth - 1; stage >= last; stage--) {
      const { width, rows, active } = pools[stage];
      const made = ready.length - 1;
      const next: Promise<unknown>[] = [Promise.resolve()];
      for (const [index, trial] of trials[stage].entries()) {
        if (stage === last && index % share.of !== share.index) continue;
        const seen = cutsSeen(this.loaded.method, index, made);
        const cuts = { width, rows, active: active.subarray(0, active.length - made + seen) };
        const placed = ready[seen].then(async () => {
          const known = this.cuts[stage].get(trial.path);
          const input = { problem: this.training.problem, trial, cuts, iteration: this.number };
          const row = known ?? (await context.compute('backward', input));
          this.cuts[stage].set(trial.path, row);
          const position = this.before.stages[stage - 1].cuts.count + index;
          putCuts(pools[stage - 1], position, { cuts: row.cut, states: stateVector(trial) });
          return known ? [] : [row];
        });
        work.push(placed.then((fresh) => this.backwardParts.add(fresh)));
        next.push(Promise.all([next[next.length - 1], placed]));
      }
      work.push(...next);
      ready = next;
    }
    await Promise.all(work);
    return pools;
  }

  async save(): Promise<void> {
    await this.forwardParts.save();
    await this.backwardParts.save();
  }

  /** Trial states by stage, and each stage's pool with room for the cuts that the next stage's trials give. */
  private planBackward() {
    const trials = this.cuts.map((_, stage) => {
      const visits = this.visits.flatMap((path) => (path ? [path[stage]] : []));
      return distinctTrials(visits).map((path) => visits[path]);
    });
    const pools = trials.map((_, stage) => withRoom(this.before.stages[stage].cuts, trials.at(stage + 1)?.length ?? 0));
    return { trials, pools };
  }
}
