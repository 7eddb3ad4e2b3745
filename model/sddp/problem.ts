/**
 * The multistage problem that SDDP solves. Stages are numbered from 0, the problem's first month; `t` counts from the
 * system's first month, so the two differ in a roll. The cuts of a stage price the state at its end.
 */
import type { FutureCostKind } from '../future-cost/kind.js';
import {
  flooredLags,
  knownInflow,
  openingInflow,
  type Inflow,
  type InflowDynamics,
  type Openings,
} from '../inflows/dynamics.js';
import { dynamicsOf, type InflowModel } from '../inflows/model.js';
import { sampleOpenings, type OpeningsRequest } from '../inflows/tree.js';
import type { State } from '../state.js';
import { at, formatMonth } from '../system/calendar.js';
import { plannedAt } from '../system/ree/pooled-limits.js';
import type { Cvar, System } from '../system/system.js';

/** A problem as plain JSON data, apart from its system, inflow model and tree. */
export interface Horizon {
  readonly firstT: number;
  readonly stages: number;
  readonly carried: readonly number[];
  readonly lags: readonly number[];
  /** The first month's inflow by plant, when it is known. */
  readonly knownM3s?: readonly number[];
  /** Whether the risk measure also weighs the first month's openings. */
  readonly riskInFirstMonth: boolean;
  /** Whether the last stage has a future cost, given from outside. */
  readonly hasTerminalValue: boolean;
}

export interface Stage {
  readonly system: System;
  readonly t: number;
  /** What prices its end. */
  readonly futureCost: FutureCostKind;
  /** As in "2018-01". */
  readonly month: string;
  readonly dynamics: InflowDynamics;
  readonly openings: Openings;
  /** Takes the place of the openings. */
  readonly known?: Inflow;
  readonly risk?: Cvar;
  /** Whether the storage guide may act here. */
  readonly guided: boolean;
}

export interface Problem {
  readonly system: System;
  readonly stages: readonly Stage[];
  readonly initial: State;
  readonly inflowModel: InflowModel;
  readonly hasTerminalValue: boolean;
}

/** Where water left at the end is worth nothing, the guide lets go this many months before. */
const UNGUIDED_LAST_STAGES = 4;

const CERTAIN: Openings = {
  probability: Float64Array.of(1),
  additive: new Float64Array(0),
  multiplier: new Float64Array(0),
};

export function isGuided(horizon: Pick<Horizon, 'stages' | 'hasTerminalValue'>, stage: number): boolean {
  return horizon.hasTerminalValue || stage < horizon.stages - UNGUIDED_LAST_STAGES;
}

/** `tree` has the openings of each stage. A terminal value may be of another kind than the problem's `own` future cost. */
export function problemOf(
  system: System,
  model: InflowModel,
  tree: readonly Openings[],
  horizon: Horizon,
  { own, terminal }: Record<'own' | 'terminal', FutureCostKind>,
): Problem {
  const stages = tree.map((openings, stage): Stage => {
    const t = horizon.firstT + stage;
    const dynamics = dynamicsOf(model, system.firstMonth + t);
    const known = stage === 0 && horizon.knownM3s ? knownInflow(dynamics, horizon.knownM3s) : undefined;
    return {
      system,
      t,
      futureCost: horizon.hasTerminalValue && stage === tree.length - 1 ? terminal : own,
      month: formatMonth(system.firstMonth + t),
      dynamics,
      openings: known ? CERTAIN : openings,
      known,
      risk: system.risk && (stage > 0 || horizon.riskInFirstMonth) ? at(system.risk, t) : undefined,
      guided: isGuided(horizon, stage),
    };
  });
  const lags = flooredLags(dynamicsOf(model, system.firstMonth + horizon.firstT), Float64Array.from(horizon.lags));
  const initial = { carried: Float64Array.from(horizon.carried), lags };
  return { system, stages, initial, inflowModel: model, hasTerminalValue: horizon.hasTerminalValue };
}

const planned = new WeakMap<Problem, Problem>();

/** As a training sees it. A simulation or a dispatch always meets the plants' own limits. */
export function asPlanned(problem: Problem): Problem {
  if (!problem.system.pooling) return problem;
  const stages = () => problem.stages.map((stage, index) => ({ ...stage, system: plannedAt(stage.system, index) }));
  const known = planned.get(problem) ?? { ...problem, stages: stages() };
  planned.set(problem, known);
  return known;
}

export function inflowIn({ dynamics, openings, known }: Stage, opening: number, lags: Float64Array): Inflow {
  return known ?? openingInflow(dynamics, openings, opening, lags);
}

export const weighsRisk = (risk?: Cvar): boolean => risk !== undefined && risk.lambda > 0 && risk.alpha < 1;

export const weighsAnyRisk = ({ risk }: System): boolean => risk?.some(weighsRisk) ?? false;

export function isRiskAverse({ stages }: Problem): boolean {
  return stages.some(({ risk }) => weighsRisk(risk));
}

/** A stage with other openings than the tree's. */
export function withFreshOpenings(
  { stages, system, inflowModel }: Problem,
  index: number,
  request: OpeningsRequest,
): Stage {
  const openings = sampleOpenings(inflowModel, system.firstMonth + stages[index].t, request);
  return { ...stages[index], openings };
}
