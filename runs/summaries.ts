/** What each command returns, and prints with --json. Money is in R$, discounted to the first month. */
import { basename } from 'node:path';
import { answersOf, type YearAnswer } from '../data/export/answers.js';
import { backtestMonths, type BacktestMonth } from '../data/export/backtest.js';
import { reportedLane, simulationTotals, type ReportedLane, type SimulationTotals } from '../data/export/lane.js';
import { simulated, studyStagesOf } from '../data/export/operated.js';
import { scoresOf, type Score } from '../data/export/scores.js';
import { runCase } from '../data/run/cases.js';
import { certificateSeconds, type Certificate } from '../data/run/certificates.js';
import { lanesOf, readMonths, type DecidedMonth } from '../data/run/decisions.js';
import { readDefinition, type RunDefinition } from '../data/run/definition.js';
import { RESULT, TRAINING } from '../data/run/layout.js';
import { caseFiles, outlookOf, WORKBOOK_OF_OUTLOOK } from '../data/run/outlooks.js';
import type { CaseTotals, OutlookAnswer, OutlookPlan, PlannedCase } from '../data/run/outlooks.js';
import { RECORDS } from '../data/run/parse.js';
import type { GuideChoice, SimulationRecord, SimulationSummary, TrainingOutcome } from '../data/run/records.js';
import type { InflowsResult, QualityResult, RollResult } from '../data/run/results.js';
import { meanTrainingSeconds, trainingSeconds } from '../data/run/trainings.js';
import type { PldLimits } from '../data/settings/schema.js';
import type { Store } from '../data/store/store.js';
import type { PolicyName } from '../model/trainers/trainers.js';
import { weighsAnyRisk } from '../model/sddp/problem.js';
import type { EngineName } from './engine.js';
import { NOTHING_KNOWN, restsOnPilot, trustInLanes, trustInTraining, type Trust } from './trust.js';

interface Finished {
  readonly engine: EngineName;
  /** The run folder. */
  readonly run: string;
  /** The kind of future cost that decides. A study of inflows has none. */
  readonly policy?: PolicyName;
  readonly trust: Trust;
  /** Only under CVaR: whether a bound weighs the first month's inflow by it too, or takes its mean. */
  readonly cvarFirstMonth?: boolean;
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

export interface SimulateSummary extends Finished, Omit<SimulationSummary, 'halfWidth95' | 'means'>, SimulationTotals {
  readonly command: 'simulate';
  /** Null for one series. */
  readonly halfWidth95: number | null;
  /** Whether every series has all the months that `lowerBound` is for. Otherwise the two cannot be compared. */
  readonly coversHorizon: boolean;
  /** Empty where only costs were stored. */
  readonly years: readonly YearAnswer[];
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

export interface RollSummary extends Finished, RollResult {
  readonly command: 'roll';
  readonly results: readonly ReportedLane[];
  /** Whose past inflows each series starts from. */
  readonly pastInflows: 'history' | 'case';
}

export interface BacktestSummary extends Omit<RollSummary, 'command'> {
  readonly command: 'backtest';
  /** By model, then by month. */
  readonly months: readonly BacktestMonth[];
  /** What each month started from. */
  readonly storage: 'carried' | 'real';
  readonly scores: readonly Score[];
}

export type InflowsSummary = Finished & InflowsResult;

/** The limits are those of the first variant at its last checkpoint; null under a risk measure. */
export interface QualitySummary extends Finished, QualityResult {
  readonly lowerLimit: number | null;
  readonly upperLimit: number | null;
  readonly gap: number | null;
  readonly rows: readonly (QualityResult['rows'][number] & { readonly seconds: number })[];
}

export interface OutlookSummary extends Finished, OutlookAnswer, Pick<OutlookPlan, 'months' | 'scenarios' | 'pld'> {
  readonly command: 'outlook';
  readonly replan: boolean;
  /** Whether the base's policy had one iteration under CVaR, which can leave its prices low. */
  readonly restsOnPilot: boolean;
  /** Its path. */
  readonly workbook: string;
  /** With `replan`, each has the folder of its `roll`, which is a run like any other. */
  readonly cases: readonly (CaseTotals &
    Pick<PlannedCase, 'changes' | 'scenario' | 'sweep'> & { readonly roll?: string })[];
}

export type RunSummary =
  OutlookSummary | TrainSummary | RollSummary | BacktestSummary | QualitySummary | InflowsSummary;

/** `simulation` is the name of the one that a training is to be judged by. */
export async function summarizeRun(store: Store, engine: EngineName, simulation?: string): Promise<RunSummary> {
  const [result, run] = [await store.readJson(RESULT, RECORDS.result), await readDefinition(store)];
  const { policy: kind, cvarFirstMonth, roll } = run.settings;
  const isRiskAverse = result.command !== 'inflows' && weighsAnyRisk((await runCase(store, run)).system);
  const finished = {
    engine,
    run: store.folder,
    ...(result.command !== 'inflows' && { policy: kind }),
    ...(isRiskAverse && { cvarFirstMonth }),
    trust: NOTHING_KNOWN,
  };
  if ('results' in result) {
    const lanes: DecidedMonth[][] = [];
    for (const lane of lanesOf(run)) lanes.push(await readMonths(store, run, lane));
    const trust = await trustInLanes(store, run, lanes);
    const results = result.results.map((stored, i) => ({
      ...stored,
      ...reportedLane(lanes[i], studyStagesOf(run, lanes[i][0].system)),
    }));
    const rolled = { ...finished, ...result, results, trust, pastInflows: roll?.pastInflows ?? ('history' as const) };
    if (!run.decks) return { ...rolled, command: 'roll' };
    const months = await backtestMonths(store, run, lanes);
    return { ...rolled, command: 'backtest', months, storage: roll?.storage ?? 'carried', scores: scoresOf(months) };
  }
  if (result.command === 'outlook') {
    const [plan, { command, rows, system }] = [outlookOf(run), result];
    const cases = plan.cases.map((planned, i) => {
      const { changes, scenario, sweep } = planned;
      return {
        ...result.cases[i],
        changes,
        scenario,
        sweep,
        roll: planned.roll && store.locate(caseFiles(plan, planned).roll),
      };
    });
    const { months, scenarios, pld } = plan;
    const asked = { months, scenarios, pld, replan: plan.cases[0].roll !== undefined };
    const early = restsOnPilot(run, (await runCase(store, run)).system, result.training);
    const workbook = store.locate(WORKBOOK_OF_OUTLOOK);
    return { command, ...finished, ...asked, restsOnPilot: early, workbook, cases, rows, system };
  }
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
    trust: await trustInTraining(store, run, result, simulation),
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

/** Whether a simulation's series are as long as its policy. With `months`, or where a user gives them, they may not be. */
export async function coversHorizon(store: Store, { settings }: RunDefinition, { source, months }: SimulationRecord) {
  const given = source.kind === 'given' ? await store.readJson(source.file, RECORDS.scenarios) : [];
  return months === undefined && given.every(({ plantM3s }) => plantM3s.length >= settings.stages + settings.postStudy);
}

export async function summarizeSimulation(
  store: Store,
  engine: EngineName,
  summary: SimulationSummary,
  pld?: PldLimits,
): Promise<SimulateSummary> {
  const [name, definition] = [basename(summary.folder), await readDefinition(store)];
  const { lowerBound, riskAverse, run, policy, trust, cvarFirstMonth } = (await summarizeRun(
    store,
    engine,
    name,
  )) as TrainSummary;
  const operated = await simulated(store, name);
  const studyStages = studyStagesOf(definition, operated.system);
  return {
    command: 'simulate',
    engine,
    run,
    policy,
    cvarFirstMonth,
    trust,
    ...summary,
    ...(await simulationTotals(operated, summary, studyStages)),
    halfWidth95: summary.scenarios > 1 ? summary.halfWidth95 : null,
    inflowSlackCost: summary.means.inflowSlackCost,
    lowerBound,
    coversHorizon: await coversHorizon(store, definition, operated.request),
    riskAverse,
    years: operated.detail === 'costs' ? [] : (await answersOf(operated, { studyStages, pld })).years,
  };
}

export async function summarizeCertificate(
  store: Store,
  engine: EngineName,
  certificate: Certificate,
): Promise<CertifySummary> {
  const { lowerBound, run, policy, cvarFirstMonth, ...trained } = (await summarizeRun(store, engine)) as TrainSummary;
  const { gap, gapHalfWidth95: halfWidth95, riskAverse } = certificate;
  const trust = { ...trained.trust, certifiedGap: { gap, halfWidth95, riskAverse } };
  const seconds = await certificateSeconds(store, certificate.folder);
  return { command: 'certify', engine, run, policy, cvarFirstMonth, trust, ...certificate, lowerBound, seconds };
}
