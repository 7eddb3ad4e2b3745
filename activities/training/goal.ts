import { trainingFiles } from '../../data/run/layout.js';
import type { Convergence } from '../../data/run/records.js';
import { sha256 } from '../../data/store/files.js';
import { estimateOf } from '../../model/sddp/statistics.js';
import { stopReason, type IterationSummary, type StopReason, type StopRule } from '../../model/sddp/stopping.js';

export interface Goal {
  readonly rule: StopRule;
  /** Where this training stopped when it was first run. It overrules the clock, so that a repeat gives the same cuts. */
  readonly recordedIterations?: number;
}

export function reasonToStop(
  goal: Goal,
  history: readonly IterationSummary[],
  seconds: number,
): StopReason | undefined {
  const { rule, recordedIterations } = goal;
  if (recordedIterations === undefined) return stopReason(rule, history, seconds);
  return stopReason(rule, history, history.length >= recordedIterations ? Infinity : 0);
}

export function outcomeFile(folder: string, { iterations, seconds, stall, gap }: StopRule): string {
  const rule = [iterations, seconds, stall?.iterations, stall?.tolerance, gap];
  return trainingFiles(folder).outcome(sha256(JSON.stringify(rule)));
}

export function convergenceOf({ pathCosts, ...summary }: IterationSummary): Convergence {
  const { iteration, lowerBound, mustRunCost, exactCost, lpSolves, retries, cuts, activeCuts } = summary;
  const meanPathCost = pathCosts.length > 0 ? estimateOf(pathCosts).mean : undefined;
  return { iteration, lowerBound, mustRunCost, meanPathCost, exactCost, lpSolves, retries, cuts, activeCuts };
}
