/** How far a run's figures can be trusted. It stands at the top of every summary and report. */
import { Reader } from '../activities/reader.js';
import { dispatchProblem } from '../activities/roll/tasks.js';
import { scenarioOf } from '../activities/simulation/tasks.js';
import { byScenario, simulated } from '../data/export/operated.js';
import { runCase } from '../data/run/cases.js';
import { readCertificates } from '../data/run/certificates.js';
import type { DecidedMonth } from '../data/run/decisions.js';
import type { RunDefinition } from '../data/run/definition.js';
import type { ScenarioSource, TrainingOutcome } from '../data/run/records.js';
import type { TrainResult } from '../data/run/results.js';
import type { ModelName } from '../data/settings/schema.js';
import type { Store } from '../data/store/store.js';
import { discountedCosts } from '../model/costs.js';
import { pow } from '../model/elementary/power.js';
import { monthFromRow, type PolicyRow } from '../model/future-cost/cuts/stored.js';
import { unavoidableInAll } from '../model/inflows/unavoidable.js';
import { openStage } from '../model/sddp/forward.js';
import { weighsAnyRisk } from '../model/sddp/problem.js';
import type { FirstPrice } from '../model/sddp/stopping.js';
import { operationOf, type Costs } from '../model/stage/operation.js';
import { shownPrice } from '../model/stage/prices.js';
import type { Solution } from '../model/stage/solution.js';
import { systemPricePerMwh } from '../model/stage/totals.js';
import { nextState } from '../model/state.js';
import { sum } from '../model/sum.js';
import { at, formatMonth } from '../model/system/calendar.js';
import type { System } from '../model/system/system.js';
import { ownThread } from './audit-month.js';

export interface PriceError {
  readonly month: string;
  readonly submarkets: readonly { submarket: string; cmoPerMwh: number; standardErrorPerMwh: number }[];
  /** The share of the price that is earned in the last year of the horizon, which has so many months and such a post-study. */
  readonly shareFromTheEnd: number;
  readonly horizonMonths: number;
  readonly postStudyMonths: number;
  readonly restsOnPilot: boolean;
}

/** Whether, under CVaR, all of a training's paths followed its pilot. Its prices can then be off by more than their error. */
export const restsOnPilot = ({ settings }: RunDefinition, system: System, { iterations }: TrainingOutcome): boolean =>
  iterations === 1 && 'pilotPaths' in settings && settings.pilotPaths > 0 && weighsAnyRisk(system);

function priceErrorOf(run: RunDefinition, system: System, training: TrainingOutcome, price: FirstPrice): PriceError {
  const [{ settings, firstMonth }, { submarkets }] = [run, system];
  const { cmoPerMwh, standardErrorPerMwh, shareFromTheEnd, relativeErrors } = price;
  return {
    month: formatMonth(firstMonth),
    submarkets: submarkets.flatMap(({ name, transit }, k) =>
      transit
        ? []
        : { submarket: name, cmoPerMwh: shownPrice(cmoPerMwh[k]), standardErrorPerMwh: standardErrorPerMwh[k] },
    ),
    shareFromTheEnd,
    horizonMonths: relativeErrors.length,
    postStudyMonths: settings.postStudy,
    restsOnPilot: restsOnPilot(run, system, training),
  };
}

/** The inflow is the one that came, so only the curves' error is left. */
function dispatchedPriceError(run: RunDefinition, { system, t, plan, operation }: DecidedMonth) {
  const { price } = plan.training;
  if (!price) return undefined;
  const shares = at(system.blockShares, t);
  const cmoPerMwh = system.submarkets.map((_, k) =>
    sum(shares.map((share, block) => share * operation.cmoPerMwh[k * shares.length + block])),
  );
  const standardErrorPerMwh = cmoPerMwh.map((mean) => Math.abs(mean) * price.relativeErrors[0]);
  return priceErrorOf(run, system, plan.training, { ...price, cmoPerMwh, standardErrorPerMwh });
}

/** Fractions. Each is null where the run has nothing to tell it from. */
export interface Trust {
  readonly certifiedGap: { readonly gap: number; readonly halfWidth95: number; readonly riskAverse: boolean } | null;
  /** What the storage guide adds to the mean CMO, of that CMO. It is 0 without a guide. */
  readonly guideShareOfCmo: number | null;
  /** Of the cost. */
  readonly penaltyShare: number | null;
  /** Of those penalties, the least that any policy would pay on the same inflows. */
  readonly unavoidableShare: number | null;
  /** Absent for a policy that has no such error. In a roll it is that of the first lane's first dispatch. */
  readonly firstPrice?: PriceError;
  /** In a roll of several models, where the two shares above pool them all. */
  readonly byModel?: readonly ({ readonly model: ModelName } & Pick<Trust, 'penaltyShare' | 'unavoidableShare'>)[];
}

export const NOTHING_KNOWN: Trust = {
  certifiedGap: null,
  guideShareOfCmo: null,
  penaltyShare: null,
  unavoidableShare: null,
};

export const penaltiesIn = (costs: Costs & { readonly evaporationCost?: number }): number =>
  costs.inflowSlackCost + costs.withdrawalCost + (costs.evaporationCost ?? 0) + costs.minOutflowCost + costs.limitsCost;

/** Less than this much of the cost is the solver's tolerance. */
const NO_PENALTIES = 1e-7;

function penaltyShares(series: readonly Costs[], unavoidable: number | undefined) {
  const [cost, penalties] = [sum(series.map((costs) => costs.cost)), sum(series.map(penaltiesIn))];
  if (penalties <= NO_PENALTIES * Math.abs(cost)) return { penaltyShare: 0, unavoidableShare: null };
  return {
    penaltyShare: penalties / cost,
    unavoidableShare: unavoidable === undefined ? null : Math.min(1, unavoidable / penalties),
  };
}

/** For series of any length. */
function leastPenalties(system: System): (inflowM3s: readonly ArrayLike<number>[]) => number {
  const byLength: ReturnType<typeof unavoidableInAll>[] = [];
  return (inflowM3s) => (byLength[inflowM3s.length] ??= unavoidableInAll(system, inflowM3s.length))(inflowM3s);
}

const cmoOf = (solution: Solution) =>
  systemPricePerMwh(solution.stage.system, solution.stage.t, operationOf(solution).cmoPerMwh);

const shareOf = (prices: readonly { guided: number; unguided: number }[]) =>
  sum(prices.map(({ guided, unguided }) => guided - unguided)) / (sum(prices.map(({ guided }) => guided)) || Infinity);

/** The guide's share takes a second solve of each month, so it is measured on this many. */
const GUIDED = { series: 4, months: 24 };
const MOST_SERIES = 500;

async function guideShare(
  store: Store,
  { training }: TrainResult,
  source: ScenarioSource,
  series: number,
  guideWeight: number,
) {
  if (guideWeight === 0) return 0;
  const thread = await ownThread(store);
  const loaded = await thread.reader.problem(store, training.problem);
  const { problem, method } = loaded;
  const policy = [];
  for await (const row of store.rows<PolicyRow>(training.policy))
    if (policy.push(monthFromRow(row)) >= GUIDED.months) break;
  const prices = [];
  for (let index = 0; index < Math.min(series, GUIDED.series); index++) {
    const { lags, inflows } = await scenarioOf(thread, loaded, { source }, index);
    let state = { carried: problem.initial.carried, lags };
    for (const [t, inflow] of inflows.slice(0, policy.length).entries()) {
      const [stage, month] = [problem.stages[t], { ...method, policy: policy[t] }];
      const [unguided, guided] = [0, guideWeight].map((weight) =>
        openStage(thread.solver, stage, { ...month, guideWeight: weight }).solve(state, inflow, () => stage.month),
      );
      prices.push({ guided: cmoOf(guided), unguided: cmoOf(unguided) });
      state = nextState(state, inflow, guided.carried());
    }
  }
  return shareOf(prices);
}

/** Penalties are known only from a `simulation`, which is the name of a finished one. */
export async function trustInTraining(
  store: Store,
  run: RunDefinition,
  result: TrainResult,
  simulation?: string,
): Promise<Trust> {
  const certificate = (await readCertificates(store, result.training.policy)).at(0);
  const certifiedGap = certificate
    ? { gap: certificate.gap, halfWidth95: certificate.gapHalfWidth95, riskAverse: certificate.riskAverse }
    : null;
  const { price } = result.training;
  const firstPrice = price && priceErrorOf(run, (await runCase(store, run)).system, result.training, price);
  if (simulation === undefined) {
    const source = { kind: 'synthetic', key: [run.settings.seed, 'simulation'] } as const;
    return {
      ...NOTHING_KNOWN,
      certifiedGap,
      firstPrice,
      guideShareOfCmo: await guideShare(store, result, source, Infinity, result.guide.weight),
    };
  }
  const { request, system, parts } = await simulated(store, simulation);
  const context = { store, reader: new Reader() };
  const [loaded, least] = [await context.reader.problem(store, request.problem), leastPenalties(system)];
  const costs: Costs[] = [];
  let unavoidable = 0;
  for await (const part of parts()) {
    for (const months of byScenario(part).slice(0, MOST_SERIES - costs.length)) {
      const operations = months.map(({ operation }) => operation);
      costs.push(request.detail === 'costs' ? operations[0] : discountedCosts(system.monthlyDiscount, operations));
      const { inflows } = await scenarioOf(context, loaded, request, months[0].scenario);
      unavoidable += least(inflows.map(({ plantM3s }) => plantM3s));
    }
    if (costs.length >= MOST_SERIES) break;
  }
  const guideShareOfCmo = await guideShare(store, result, request.source, request.scenarios, request.guideWeight);
  return { certifiedGap, firstPrice, guideShareOfCmo, ...penaltyShares(costs, unavoidable) };
}

/** In a backtest each month is taken alone, and one that was handed its storage as if it began with full lakes. */
function unavoidableIn(run: RunDefinition, months: readonly DecidedMonth[]): number {
  const [{ system: first }] = months;
  if (!run.decks) return leastPenalties(first)(months.map(({ decision }) => decision.inflowM3s));
  const monthly = months.map(({ system, decision }, t) => {
    const hydros = system.hydros.map((plant) =>
      decision.previous ? { ...plant, initialVolumeHm3: plant.maxVolumeHm3 } : plant,
    );
    return pow(first.monthlyDiscount, t) * leastPenalties({ ...system, hydros })([decision.inflowM3s]);
  });
  return sum(monthly);
}

/** Over all the lanes of a roll or a backtest, each with a decided month or more. */
export async function trustInLanes(
  store: Store,
  run: RunDefinition,
  lanes: readonly (readonly DecidedMonth[])[],
): Promise<Trust> {
  const all = lanes.flat();
  const step = Math.ceil(all.length / (GUIDED.series * GUIDED.months));
  const prices = [];
  const thread = all.some(({ decision }) => decision.guideWeight > 0) ? await ownThread(store) : undefined;
  for (const { system, t, decision, operation } of thread ? all.filter((_, i) => i % step === 0) : []) {
    const guided = systemPricePerMwh(system, t, operation.cmoPerMwh);
    const again =
      thread && decision.guideWeight > 0 && (await dispatchProblem(thread, { ...decision, guideWeight: 0 }));
    prices.push({ guided, unguided: again ? cmoOf(again.solve()) : guided });
  }
  const totals = lanes.map((months) => ({
    model: months[0].decision.model,
    costs: discountedCosts(
      months[0].system.monthlyDiscount,
      months.map(({ operation }) => operation),
    ),
    // Outflow rules make the limits themselves depend on the policy.
    unavoidable: run.settings.roll?.outflowRules ? NaN : unavoidableIn(run, months),
  }));
  const sharesOf = (some: typeof totals) => {
    const unavoidable = sum(some.map((lane) => lane.unavoidable));
    return penaltyShares(
      some.map(({ costs }) => costs),
      Number.isNaN(unavoidable) ? undefined : unavoidable,
    );
  };
  const byModel = [...new Set(totals.map(({ model }) => model))].map((model) => {
    return { model, ...sharesOf(totals.filter((lane) => lane.model === model)) };
  });
  return {
    certifiedGap: null,
    firstPrice: dispatchedPriceError(run, all[0]),
    guideShareOfCmo: shareOf(prices),
    ...sharesOf(totals),
    ...(byModel.length > 1 && { byModel }),
  };
}
