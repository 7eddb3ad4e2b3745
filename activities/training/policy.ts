/** Between a policy's file and the pools of cuts that training and simulation use. */
import type { PolicyRow } from '../../data/run/records.js';
import { detached } from '../../data/store/arrow.js';
import type { StagePolicy } from '../../model/sddp/forward.js';
import { copyCuts, emptyPool, everyCut, withCuts, type CutPool } from '../../model/sddp/pool.js';
import { NO_START, withCutsMoved, type WarmStart } from '../../model/stage/warm-start.js';

export interface TrainedStage extends StagePolicy {
  readonly cuts: CutPool;
}

export function startOf({ columnStatus, tightRows, tightStatus }: WarmStart): WarmStart | undefined {
  return columnStatus.length > 0 ? detached({ columnStatus, tightRows, tightStatus }) : undefined;
}

export function stagePolicyOf(row: PolicyRow): TrainedStage {
  return { cuts: withCuts(emptyPool(row.width), row), start: startOf(row) };
}

/** Without the parts of a pool that only selection needs. */
export function forThreads({ cuts: { width, rows, active }, start }: TrainedStage): StagePolicy {
  return { cuts: { width, rows, active }, start };
}

/** The first stage keeps every cut, since the bound and the month's decision rest on it. */
export function policyRows(stages: readonly TrainedStage[], firstT: number): PolicyRow[] {
  return stages.map(({ cuts: pool, start = NO_START }, stage) => {
    const kept = stage === 0 ? everyCut(pool).active : pool.active;
    const moved = withCutsMoved(start, (cut) => kept.indexOf(cut));
    return { t: firstT + stage, width: pool.width, ...copyCuts(pool, kept), ...moved };
  });
}
