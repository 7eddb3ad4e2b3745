/**
 * All the cuts of one stage, each with the state it was made at. A pool is a value: adding cuts gives a new pool, which
 * shares the old one's memory and only writes past its end. That memory is shared with the solver threads too.
 */
import type { CutSet } from '../stage/cuts.js';

export interface CutPool extends CutSet {
  readonly count: number;
  /** `width - 1` numbers for each cut. They only decide which cuts are kept, so single precision does. */
  readonly states: Float32Array;
  /** By state: the cut that is highest there. `active` lists the cuts that lead somewhere. */
  readonly leaders: Int32Array;
}

/** Cuts and their states, packed end to end. */
export interface CutBatch {
  readonly cuts: Float64Array;
  readonly states: Float32Array;
}

/** States whose leader changed or was first found, and their leaders. */
export interface LeaderChanges {
  readonly ledStates: Int32Array;
  readonly leaders: Int32Array;
}

const GROWTH = 1.3;

function sharedIndices(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(length * Int32Array.BYTES_PER_ELEMENT));
}

export function emptyPool(width: number): CutPool {
  const none = new Int32Array(0);
  return { width, count: 0, rows: new Float64Array(0), states: new Float32Array(0), leaders: none, active: none };
}

/** With room for `added` more cuts, which are active, last, and lead at their own states. `putCuts` fills them in. */
export function withRoom(pool: CutPool, added: number): CutPool {
  if (added === 0) return pool;
  const { width, count } = pool;
  let { rows, states } = pool;
  if ((count + added) * width > rows.length) {
    const capacity = Math.ceil(count * GROWTH) + added;
    rows = new Float64Array(new SharedArrayBuffer(capacity * width * Float64Array.BYTES_PER_ELEMENT));
    states = new Float32Array(new SharedArrayBuffer(capacity * (width - 1) * Float32Array.BYTES_PER_ELEMENT));
    rows.set(pool.rows.subarray(0, count * width));
    states.set(pool.states.subarray(0, count * (width - 1)));
  }
  const extended = (indices: Int32Array) => {
    const longer = sharedIndices(indices.length + added);
    longer.set(indices);
    for (let i = 0; i < added; i++) longer[indices.length + i] = count + i;
    return longer;
  };
  return { width, count: count + added, rows, states, leaders: extended(pool.leaders), active: extended(pool.active) };
}

export function putCuts(
  pool: CutPool,
  position: number,
  batch: { cuts: Float64Array; states: ArrayLike<number> },
): void {
  pool.rows.set(batch.cuts, position * pool.width);
  pool.states.set(batch.states, position * (pool.width - 1));
}

export function withCuts(pool: CutPool, batch: CutBatch): CutPool {
  const larger = withRoom(pool, batch.cuts.length / pool.width);
  putCuts(larger, pool.count, batch);
  return larger;
}

export function cutsFrom({ width, count, rows, states }: CutPool, position: number): CutBatch {
  return {
    cuts: rows.subarray(position * width, count * width),
    states: states.subarray(position * (width - 1), count * (width - 1)),
  };
}

export function withLeaders(pool: CutPool, changes: LeaderChanges): CutPool {
  const leaders = sharedIndices(pool.count);
  leaders.set(pool.leaders);
  changes.ledStates.forEach((state, i) => (leaders[state] = changes.leaders[i]));
  const leads = new Uint8Array(pool.count);
  for (const cut of leaders) leads[cut] = 1;
  const active = sharedIndices(leads.reduce((total, lead) => total + lead, 0));
  for (let cut = 0, next = 0; cut < pool.count; cut++) if (leads[cut]) active[next++] = cut;
  return { ...pool, leaders, active };
}

export function everyCut({ width, count, rows }: CutPool): CutSet {
  return { width, rows, active: Int32Array.from({ length: count }, (_, cut) => cut) };
}

/** A copy of some cuts, each with the last state at which it leads, or else with its own. */
export function copyCuts({ width, rows, states, leaders }: CutPool, cuts: Int32Array): CutBatch {
  const witness = new Map<number, number>();
  leaders.forEach((cut, state) => witness.set(cut, state));
  const size = width - 1;
  const batch = { cuts: new Float64Array(cuts.length * width), states: new Float32Array(cuts.length * size) };
  cuts.forEach((cut, position) => {
    const state = witness.get(cut) ?? cut;
    batch.cuts.set(rows.subarray(cut * width, (cut + 1) * width), position * width);
    batch.states.set(states.subarray(state * size, (state + 1) * size), position * size);
  });
  return batch;
}
