/** What each command returns, and prints with --json. Money is in R$, discounted to the first month. */
import { certificateSeconds, type Certificate } from '../data/run/certificates.js';
import { readDefinition } from '../data/run/definition.js';
import { RESULT, TRAINING } from '../data/run/layout.js';
import type { GuideChoice, SimulationSummary, TrainingOutcome } from '../data/run/records.js';
import type { InflowsResult, QualityResult, RollResult, RunResult } from '../data/run/results.js';
import { meanTrainingSeconds, trainingSeconds } from '../data/run/trainings.js';
import type { Store } from '../data/store/store.js';
import type { PolicyName } from '../model/future-cost/kinds.js';
import type { EngineName } from './engine.js';

interface Finished {
  readonly engine: EngineName;
  /** The run folder. */
  readonly run: string;
  /** The kind of future cost that decides. A study of inflows has none. */
  readonly policy?: PolicyName;
}

export interface TrainSummary
  extends Finished, Pick<TrainingOutcome, 'lowerBound' | 'iterations' | 'lpSolves' | 'retries' | 'riskAverse'> {
  readonly command: 'train';
  /** Spent on its iterations, over all the commands that worked on them. */
  readonly seconds: number;
  readonly policyHash: string;
  readonly stoppedBy: TrainingOutcome['reason'];
  readonly mustRunCost: number;
  readonly guide: GuideChoice;
}

export interface SimulateSummary extends Finished, SimulationSummary {
  readonly command: 'simulate';
  readonly inflowSlackCost: number;
  readonly lowerBound: number;
  readonly riskAverse: boolean;
}

export interface CertifySummary extends Finished, Certificate {
  readonly command: 'certify';
  /** The training's own, which holds for its tree. */
  readonly lowerBound: number;
  /** Spent on the certificate, over all the commands that worked on it. */
  readonly seconds: number;
}

export type RollSummary = Finished & RollResult;
export type InflowsSummary = Finished & InflowsResult;

/** The limits are those of the first variant at its last checkpoint; null under a risk measure. */
export interface QualitySummary extends Finished, QualityResult {
  readonly lowerLimit: number | null;
  readonly upperLimit: number | null;
  readonly gap: number | null;
  readonly rows: readonly (QualityResult['rows'][number] & { readonly seconds: number })[];
}

export type RunSummary = TrainSummary | RollSummary | QualitySummary | InflowsSummary;

export async function summarizeRun(store: Store, engine: EngineName): Promise<RunSummary> {
  const result = await store.readJson<RunResult>(RESULT);
  const { policy: kind = 'cuts' } = (await readDefinition(store)).settings;
  const finished = { engine, run: store.folder, ...(result.command !== 'inflows' && { policy: kind }) };
  if (result.command === 'quality') {
    const rows = await Promise.all(
      result.rows.map(async (row) => ({ ...row, seconds: await meanTrainingSeconds(store, row) })),
    );
    const { lowerLimit = null, upperLimit = null, gap = null } = rows.findLast(({ variant }) => variant === 0) ?? {};
    return { command: 'quality', ...finished, lowerLimit, upperLimit, gap, rows };
  }
  if (result.command !== 'train') return { ...finished, ...result };
  const { lowerBound, iterations, lpSolves, retries, riskAverse, reason, policy, convergence } = result.training;
  return {
    command: 'train',
    ...finished,
    lowerBound,
    mustRunCost: convergence[0].mustRunCost,
    riskAverse,
    iterations,
    stoppedBy: reason,
    lpSolves,
    retries,
    seconds: await trainingSeconds(store, TRAINING, iterations),
    guide: result.guide,
    policyHash: policy.sha256,
  };
}

export async function summarizeSimulation(store: Store, engine: EngineName, simulated: SimulationSummary) {
  const { lowerBound, riskAverse, run, policy } = (await summarizeRun(store, engine)) as TrainSummary;
  const { inflowSlackCost } = simulated.means;
  const summary: SimulateSummary = {
    command: 'simulate',
    engine,
    run,
    policy,
    ...simulated,
    inflowSlackCost,
    lowerBound,
    riskAverse,
  };
  return summary;
}

export async function summarizeCertificate(
  store: Store,
  engine: EngineName,
  certificate: Certificate,
): Promise<CertifySummary> {
  const { lowerBound, run, policy } = (await summarizeRun(store, engine)) as TrainSummary;
  const seconds = await certificateSeconds(store, certificate.folder);
  return { command: 'certify', engine, run, policy, ...certificate, lowerBound, seconds };
}
