/** Level-1 cut selection: keep the cuts that are highest at some visited state. */
import { cutValue } from '../stage/cuts.js';
import type { CutPool, LeaderChanges } from './pool.js';

/** A newer cut takes the lead only when higher by this share, so that copies of a cut do not pile up. */
const MARGIN = 1e-12;

/** After cuts were added from `firstNew` on. New states consider every cut, so a dropped cut can come back. */
export function leaderChanges(pool: CutPool, firstNew: number): LeaderChanges {
  const size = pool.width - 1;
  const point = new Float64Array(size);
  const ledStates: number[] = [];
  const leaders: number[] = [];
  for (let state = 0; state < pool.count; state++) {
    point.set(pool.states.subarray(state * size, (state + 1) * size));
    const isNew = state >= firstNew;
    let leader = isNew ? 0 : pool.leaders[state];
    let highest = cutValue(pool, leader, point);
    for (let cut = isNew ? 1 : firstNew; cut < pool.count; cut++) {
      const value = cutValue(pool, cut, point);
      if (value <= highest + MARGIN * Math.abs(highest)) continue;
      leader = cut;
      highest = value;
    }
    if (leader === pool.leaders[state]) continue;
    ledStates.push(state);
    leaders.push(leader);
  }
  return { ledStates: Int32Array.from(ledStates), leaders: Int32Array.from(leaders) };
}
