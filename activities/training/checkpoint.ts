/**
 * The solves of an unfinished iteration, kept in files that any worker may add to and read. A pass first takes what
 * the run folder has and computes only what it lacks, so any worker can take any step after any crash.
 */
import { trainingFiles } from '../../data/run/layout.js';
import type { CutRow, LearnedRow, SampleRow, VisitRow } from '../../data/run/records.js';
import { detached, type Flat } from '../../data/store/arrow.js';
import { sha256 } from '../../data/store/files.js';
import { LostFileError, type Store } from '../../data/store/store.js';
import { groupsOfPaths } from '../../model/sddp/method.js';
import type { BackwardPlan, Iteration, Solves } from './iteration.js';

/** A crash loses about this much of a pass. */
const SAVE_EVERY_MS = 15_000;

/** The results of one pass. Each unit of work has a key, and gives one row or more. */
class SavedPass<Row extends Flat<Row>> {
  private readonly results = new Map<string, Row[]>();
  private readonly filesRead = new Set<string>();
  private unsaved: Row[] = [];
  private savedAt = performance.now();
  private saving: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: Store,
    private readonly folder: string,
    private readonly name: string,
    private readonly keyOf: (row: Row) => string,
  ) {}

  /** Reads what others have stored since the last call. A damaged file is passed over, and its work done again. */
  async catchUp(): Promise<void> {
    for (const name of await this.store.list(this.folder)) {
      if (!name.startsWith(this.name) || this.filesRead.has(name)) continue;
      const rows = await this.store.readRows<Row>(`${this.folder}/${name}`).catch((error: unknown) => {
        if (error instanceof LostFileError) return [];
        throw error;
      });
      const found = new Map<string, Row[]>();
      for (const row of rows) {
        const key = this.keyOf(row);
        found.set(key, [...(found.get(key) ?? []), detached(row)]);
      }
      for (const [key, result] of found) this.results.set(key, result);
      this.filesRead.add(name);
    }
  }

  async once(key: string, work: () => Promise<Row[]>): Promise<Row[]> {
    const known = this.results.get(key);
    if (known) return known;
    const rows = await work();
    // Another step on this worker may have done the same work meanwhile.
    if (!this.results.has(key)) this.unsaved.push(...rows);
    this.results.set(key, rows);
    // Nothing waits for this save. If it fails, the one at the end of the step meets the same fault and reports it.
    if (performance.now() - this.savedAt > SAVE_EVERY_MS) this.save().catch(() => undefined);
    return rows;
  }

  save(): Promise<void> {
    this.savedAt = performance.now();
    const saved = this.saving.then(async () => {
      const rows = [...this.unsaved];
      if (rows.length === 0) return;
      const name = `${this.name}-${sha256(rows.map(this.keyOf).join()).slice(0, 16)}.arrow`;
      this.filesRead.add(name);
      await this.store.writeRows(`${this.folder}/${name}`, rows);
      this.unsaved = this.unsaved.slice(rows.length);
    });
    this.saving = saved.catch(() => undefined);
    return saved;
  }

  /** Settles when no save is under way. */
  idle(): Promise<unknown> {
    return this.saving;
  }
}

const visitKey = ({ stage, path }: { stage: number; path: number }) => `${stage} ${path}`;

export class Checkpoint {
  /** Kept from step to step, since its pools hold the cuts made so far. */
  plan?: BackwardPlan;
  private readonly passes;

  constructor(
    store: Store,
    readonly iteration: Iteration,
  ) {
    const parts = trainingFiles(iteration.training.folder).parts(iteration.number);
    // Another time limit may give the same iteration other paths, and so other fits.
    const folder = iteration.shortenedTo ? `${parts}/${iteration.shortenedTo}-paths` : parts;
    const groups = groupsOfPaths(iteration.loaded.method, iteration.number);
    const firstOfGroup = groups.flatMap((paths) => paths.map(() => String(paths[0])));
    this.passes = {
      paths: new SavedPass<VisitRow>(store, folder, 'forward', ({ path }) => firstOfGroup[path]),
      cuts: new SavedPass<CutRow>(store, folder, 'backward', visitKey),
      samples: new SavedPass<SampleRow>(store, folder, 'samples', visitKey),
      fits: new SavedPass<LearnedRow>(store, folder, 'fits', ({ stage }) => String(stage)),
    };
  }

  /** The same solves, each done only if no worker has stored it. */
  async remembering(solves: Solves): Promise<Solves> {
    const { paths, cuts, samples, fits } = this.passes;
    await Promise.all(Object.values(this.passes).map((pass) => pass.catchUp()));
    return {
      async paths(group) {
        const rows = await paths.once(String(group[0]), async () => (await solves.paths(group)).flat());
        return group.map((path) => rows.filter((row) => row.path === path));
      },
      cut: async (trial, seen) => (await cuts.once(visitKey(trial), async () => [await solves.cut(trial, seen)]))[0],
      samples: (trials, policy) => samples.once(visitKey(trials[0]), () => solves.samples(trials, policy)),
      fit: async (stage, rows) => (await fits.once(String(stage), async () => [await solves.fit(stage, rows)]))[0],
    };
  }

  async save(): Promise<void> {
    for (const pass of Object.values(this.passes)) await pass.save();
  }

  async idle(): Promise<void> {
    await Promise.all(Object.values(this.passes).map((pass) => pass.idle()));
  }
}
