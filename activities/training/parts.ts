import { decodeRows, detached, encodeRows, type Flat } from '../../data/store/arrow.js';
import { sha256 } from '../../data/store/files.js';
import type { Store } from '../../data/store/store.js';

/** A crash loses about this much of a pass. */
const SAVE_EVERY_MS = 15_000;

/** The results of one pass of an unfinished iteration, in files that any worker may add to and read. */
export class Parts<Row extends Flat<Row>> {
  private readonly known = new Set<string>();
  private unsaved: Row[] = [];
  private savedAt = performance.now();

  constructor(
    private readonly store: Store,
    private readonly folder: string,
    private readonly pass: 'forward' | 'backward',
  ) {}

  /** Rows that others have stored since the last call. A damaged part is passed over, and its work done again. */
  async news(): Promise<Row[]> {
    const names = (await this.store.list(this.folder)).filter((name) => name.startsWith(this.pass));
    const rows: Row[][] = [];
    for (const name of names.filter((each) => !this.known.has(each))) {
      const found = await this.store.find(`${this.folder}/${name}`);
      if (found) rows.push(decodeRows<Row>(found.bytes).map(detached));
      this.known.add(name);
    }
    return rows.flat();
  }

  async add(rows: readonly Row[]): Promise<void> {
    this.unsaved.push(...rows);
    if (performance.now() - this.savedAt > SAVE_EVERY_MS) await this.save();
  }

  async save(): Promise<void> {
    const rows = this.unsaved;
    [this.unsaved, this.savedAt] = [[], performance.now()];
    if (rows.length === 0) return;
    const bytes = encodeRows(rows);
    const name = `${this.pass}-${sha256(bytes).slice(0, 16)}.arrow`;
    this.known.add(name);
    await this.store.write(`${this.folder}/${name}`, bytes);
  }
}
