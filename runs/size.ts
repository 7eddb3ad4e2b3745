/**
 * How long a run will take and how much memory it needs, from its settings alone. docs/how-to/run-size.md gives the method,
 * and how the estimates compare with measured runs.
 */
import { availableParallelism, totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { focusOf } from '../activities/roll/month.js';
import { PLANNERS, type PlannedTree } from '../activities/roll/planners.js';
import type { RunDefinition } from '../data/run/definition.js';
import type { Settings } from '../data/settings/resolve.js';
import type { InflowModel } from '../model/inflows/model.js';
import { InputError } from '../model/input-error.js';
import { weighsAnyRisk } from '../model/sddp/problem.js';
import { proxyCount, type Proxies } from '../model/sddp/proxies.js';
import type { StopRule } from '../model/sddp/stopping.js';
import { carriedLayout } from '../model/state.js';
import { sum } from '../model/sum.js';
import { at } from '../model/system/calendar.js';
import type { Case } from '../model/system/case.js';
import type { System } from '../model/system/system.js';
import { NEW_STATE_FACTOR } from '../model/trainers/cuts/trainer.js';
import { trainerOf } from '../model/trainers/trainers.js';
import { connectionSettings } from '../workers/connection.js';
import { spreadOverThreads } from './engine.js';

/** Seconds of one thread. A solve costs more with each hydro plant, and more again with production planes. */
const TIME = {
  solve: 0.2e-3,
  solvePerPlant: 0.012e-3,
  planesFactor: 2.2,
  opening: 1e-6,
  multiplication: 1e-9,
  sampledOpening: 30e-6,
  clusteredPair: 1.6e-6,
  comparedSeries: 1e-3,
  comparedSeriesPerPlant: 75e-6,
};

const BYTES = {
  process: 300e6,
  thread: 70e6,
  monthLpPerPlant: 4e3,
  /** A forward path's month with its cut, which stay until the iteration ends. Half is on JavaScript's heap. */
  visit: 2800,
  visitPerPlant: 12,
  /** A coefficient in double precision, and the state that it was made at in single. */
  cutCoefficient: 12,
  /** 72 months, and a copy by season. */
  comparedSeriesPerBasin: 1050,
};

/** At its peak a run also holds copies of its data, on their way to and from files. */
const PEAK_FACTOR = 3;
const LONG_SECONDS = 12 * 3600;

interface Machine {
  readonly threads: number;
  /** Set when a Temporal service may hand the run to other machines, which are taken to be like this one. */
  readonly workers?: number;
  readonly memoryBytes: number;
  readonly heapBytes: number;
}

interface Size {
  readonly seconds: number;
  /** Whether a goal ends the training, so that it may take any longer. */
  readonly hasGoal?: boolean;
  /** The part of that which --time-limit asks for. */
  readonly allowedSeconds?: number;
  /** What the run is sure to need, and what it may need at its peak. */
  readonly leastBytes: number;
  readonly peakBytes: number;
  readonly heapBytes: number;
  /** The flags that make it smaller. */
  readonly flags: string;
}

type Where = Readonly<{ threads?: number; temporal?: boolean; address?: string; workers?: number }>;

function machineOf(options: Where): Machine {
  const { threads = availableParallelism(), temporal, workers } = options;
  const stated = process.env.CASCATA_MEMORY_GB;
  if (stated && !(Number(stated) > 0)) {
    throw new InputError(`CASCATA_MEMORY_GB is "${stated}". Give a number of gigabytes, such as 64, or unset it.`);
  }
  const isShared = temporal && workers !== 0 && connectionSettings(options);
  return {
    threads,
    workers: isShared ? (workers ?? 1) : undefined,
    // A container may be allowed less than its machine has.
    memoryBytes: stated ? 1e9 * Number(stated) : Math.min(totalmem(), process.constrainedMemory() || Infinity),
    heapBytes: getHeapStatistics().heap_size_limit,
  };
}

const coresOf = ({ threads, workers = 1 }: Machine) => Math.min(threads, availableParallelism()) * workers;

function solveSeconds(plants: number, { production }: Settings): number {
  return TIME.solve + TIME.solvePerPlant * plants * (production === 'planes' ? TIME.planesFactor : 1);
}

/** The process and its threads, each with its own LPs. */
function fixedBytes(plants: number, stages: number, { threads }: Machine): number {
  return BYTES.process + threads * (BYTES.thread + stages * plants * BYTES.monthLpPerPlant);
}

interface Training extends PlannedTree {
  readonly proxies?: Proxies;
  readonly stop: StopRule;
  /** The stages that a month of a roll revisits. */
  readonly focusStages?: number;
}

/** A goal that may be met at any time counts for the fewest iterations in which it can be. */
function fewestIterations({ iterations = Infinity, stall, gap, price }: StopRule, { paths }: Settings): number {
  if (gap !== undefined || paths === 'all') return 1;
  return Math.min(iterations, (stall?.iterations ?? Infinity) + 1, price === undefined ? Infinity : 2);
}

/** Its seconds are summed over the threads. */
function trainingSize(training: Training, settings: Settings, { system, inflows }: Case, machine: Machine) {
  const { model, stages, stop } = training;
  const [plants, basins] = [model.basinOf.length, model.basins.length];
  const width = 1 + Math.min(plants, carriedLayout(system).items.length) + basins * model.order;
  const openingsIn = (stage: number) =>
    model.kind === 'stated' ? at(model.openings, stage).length : training.openings;
  // By stage, the states that the tree can reach: paths that meet at one share a cut.
  const states = [1];
  if (inflows.firstMonthM3s && !settings.roll) states.push(1);
  while (states.length <= stages) states.push(states[states.length - 1] * openingsIn(states.length - 1));
  const [trainer, { postStudy }] = [trainerOf(settings), settings];
  const paths = settings.paths === 'all' ? states[stages] : settings.paths;
  const plan = { key: [], paths, everyPath: false, guideWeight: 0, focusStages: training.focusStages };
  const method = trainer.methodOf(settings, plan, { stages, postStudy, isRiskAverse: weighsAnyRisk(system) });
  const [first, later] = [1, 2].map((iteration) =>
    trainer.effort({ ...method, focusStages: undefined }, iteration, stages),
  );
  const trials = sum(states.slice(1, -1).map((reached) => Math.min(later.pathsWithCuts, reached))) / stages;
  const openings = openingsIn(stages - 1);
  const { groups } = later;
  const cores = Math.min(coresOf(machine), groups);
  const solve = solveSeconds(plants, settings);

  function iterationSeconds(iteration: number): number {
    const solved = Math.min(openings, proxyCount(training.proxies, iteration));
    const weighing = openings * (TIME.opening + 2 * TIME.multiplication * (width + basins * solved));
    // Each earlier cut is looked at by the solves of a trial state, and twice by selection.
    const scanning = trials * iteration * width * TIME.multiplication * (2 + Math.sqrt(solved));
    const backward = (NEW_STATE_FACTOR + solved - 1) * solve + weighing + scanning;
    const { depth, solves } = trainer.effort(method, iteration, stages);
    return (solves + openings) * solve + depth * trials * backward;
  }
  const fewest = fewestIterations(stop, settings);
  let [iterations, seconds] = [0, 0];
  while (iterations < Math.min(fewest, 1e6) && seconds / cores < (stop.seconds ?? Infinity)) {
    seconds += iterationSeconds(++iterations);
  }
  const perOpening = TIME.sampledOpening + (settings.sampling === 'clustered' ? TIME.clusteredPair * openings : 0);

  const tree = 8 * stages * openings * (2 * basins + 1) * (machine.threads + 1);
  const mostPaths = Math.max(first.paths, later.paths);
  const visits = mostPaths * later.meanDepth * (BYTES.visit + BYTES.visitPerPlant * plants + 16 * width);
  const cuts = (count: number) => count * trials * stages * width * BYTES.cutCoefficient;
  return {
    groups,
    // One thread samples the tree, while the others wait.
    seconds: seconds + cores * stages * openings * perOpening,
    fixedBytes: fixedBytes(plants, stages, machine),
    // How many iterations fit in a time limit is only a guess.
    leastBytes: tree + visits + cuts(stop.seconds === undefined ? iterations : 1),
    peakBytes: tree + visits + PEAK_FACTOR * cuts(iterations) + later.bytesPerPlant * plants,
    heapBytes: (mostPaths * stages * BYTES.visit) / 2,
  };
}

/** What a run has been found to plan with, before anything is stored. */
export interface Rehearsal {
  readonly study: Case;
  readonly model: InflowModel;
  /** By variant, or in a roll by model: the tree of its policy, then that of any bridge. */
  readonly trees: readonly (readonly PlannedTree[])[];
}

/** Each training of a run with the number of times that it is made, and the series that the run simulates. */
function workOf(run: RunDefinition, { trees }: Rehearsal): { trainings: [Training, number][]; scenarios: number } {
  const { roll, quality, variants, stop, guide, scenarios } = run.settings;
  const guideScenarios = (guide.candidates?.length ?? 0) * guide.scenarios;
  if (run.outlook) {
    const { policies, cases, months, scenarios: series } = run.outlook;
    const own = { ...trees[0][0], proxies: variants[0].proxies, stop };
    const replanned = cases.flatMap(({ roll: each }): [Training, number][] =>
      each ? [[{ ...own, stop: each.monthlyStop, focusStages: each.focusStages || undefined }, months]] : [],
    );
    return {
      trainings: [
        [own, 1],
        ...policies.map(({ monthsTrained }): [Training, number] => [{ ...own, focusStages: monthsTrained }, 1]),
        ...replanned,
      ],
      scenarios: guideScenarios + ((cases.length - replanned.length) * series * months) / own.stages,
    };
  }
  if (!roll) {
    const [count, simulations] = [quality?.trees ?? 1, quality?.checkpoints.length ?? 1];
    return {
      trainings: variants.map(({ proxies }, i) => [{ ...trees[i][0], proxies, stop }, count]),
      scenarios: variants.length * count * simulations * (guideScenarios + (quality ? scenarios : 0)),
    };
  }
  const [series, { months }, { proxies }] = [roll.series.length, roll, variants[0]];
  const trainings = roll.models.flatMap((name, i) => {
    const { first, later, bridge } = PLANNERS[name].stopRules(run);
    const monthsByFocus = new Map<number | undefined, number>();
    for (let t = 1; t < months; t++) {
      const focus = roll.freshTrees ? undefined : focusOf(run, t, trees[i][0].stages);
      monthsByFocus.set(focus, (monthsByFocus.get(focus) ?? 0) + 1);
    }
    const own: [Training, number][] = [[{ ...trees[i][0], proxies, stop: first }, series]];
    for (const [focusStages, count] of monthsByFocus)
      own.push([{ ...trees[i][0], proxies, stop: later, focusStages }, series * count]);
    if (bridge) own.push([{ ...trees[i][1], stop: bridge }, series * months]);
    return own;
  });
  return { trainings, scenarios: series * Math.ceil(months / 12) * guideScenarios };
}

function runSize(run: RunDefinition, rehearsal: Rehearsal, machine: Machine): Size {
  const { command, settings } = run;
  if (command === 'inflows') return comparisonSize(rehearsal.model, settings.scenarios, machine);
  const { trainings, scenarios } = workOf(run, rehearsal);
  const sizes = trainings.map(([training]) => trainingSize(training, settings, rehearsal.study, machine));
  const most = (key: keyof (typeof sizes)[number]) => Math.max(...sizes.map((size) => size[key]));
  const sideBySide = (threads: number) => spreadOverThreads(settings, threads).sideBySide;
  const cores = Math.min(coresOf(machine), most('groups') * sideBySide(coresOf(machine)));
  const simulating = simulationSize(rehearsal.study.system, settings, scenarios, machine).seconds;
  const ofCommand = {
    train: '',
    outlook: ', --scenarios',
    roll: ', --months, --series',
    backtest: ', --months',
    quality: ', --trees, --scenarios',
  }[command];
  return {
    seconds: sum(trainings.map(([, count], i) => count * sizes[i].seconds)) / cores + simulating,
    hasGoal: fewestIterations(settings.stop, settings) < (settings.stop.iterations ?? Infinity),
    allowedSeconds: sum(trainings.map(([{ stop }, count]) => count * (stop.seconds ?? 0))),
    leastBytes: most('fixedBytes') + most('leastBytes'),
    peakBytes: most('fixedBytes') + sideBySide(machine.threads) * most('peakBytes'),
    heapBytes: most('heapBytes'),
    flags: `--paths, --stages, --iterations${ofCommand}, --proxies or --openings`,
  };
}

/** A simulation stores each batch as it ends, so its memory does not grow with its series. */
function simulationSize({ hydros }: System, settings: Settings, scenarios: number, machine: Machine): Size {
  const stages = settings.stages + settings.postStudy;
  const seconds = (scenarios * stages * NEW_STATE_FACTOR * solveSeconds(hydros.length, settings)) / coresOf(machine);
  const bytes = fixedBytes(hydros.length, stages, machine);
  return { seconds, leastBytes: bytes, peakBytes: bytes, heapBytes: 0, flags: '--scenarios or --threads' };
}

/** One thread draws all the series, and holds them all. */
function comparisonSize({ basins, basinOf }: InflowModel, series: number, machine: Machine): Size {
  const bytes = fixedBytes(0, 0, machine) + series * (basins.length + 1) * BYTES.comparedSeriesPerBasin;
  const seconds = series * (TIME.comparedSeries + TIME.comparedSeriesPerPlant * basinOf.length);
  return { seconds, leastBytes: bytes, peakBytes: bytes, heapBytes: 0, flags: '--scenarios' };
}

const twoDigits = (value: number) => value.toLocaleString('en-US', { maximumSignificantDigits: 2 });
const gigabytes = (bytes: number) => `${twoDigits(bytes / 1e9)} GB`;

function timeText({ seconds, hasGoal }: Size, machine: Machine): string {
  const units = Object.entries({ years: 365 * 86_400, days: 86_400, hours: 3600, minutes: 60 });
  const [unit, size] = units.find(([, length]) => seconds >= 2 * length) ?? ['seconds', 1];
  const cores = coresOf(machine);
  return `${hasGoal ? 'at least' : 'about'} ${twoDigits(Math.max(2, seconds / size))} ${unit} on ${cores} ${cores === 1 ? 'core' : 'cores'}`;
}

function warningsAbout(size: Size, machine: Machine): string[] {
  const { seconds, allowedSeconds = 0, leastBytes, peakBytes, heapBytes, flags } = size;
  const has = `this machine has ${gigabytes(machine.memoryBytes)}`;
  const isLong = seconds > (allowedSeconds > 0 ? 2 * allowedSeconds + 3600 : LONG_SECONDS);
  const beyond = allowedSeconds > 0 ? ', since --time-limit ends neither an iteration nor a simulation' : '';
  const warnings = isLong ? [`This run will take ${timeText(size, machine)}${beyond}. For less, lower ${flags}.`] : [];
  const shortage =
    leastBytes > machine.memoryBytes
      ? `needs at least ${gigabytes(leastBytes)} of memory, and ${has}`
      : heapBytes > machine.heapBytes &&
        `needs ${gigabytes(heapBytes)} of JavaScript heap, and Node.js allows ${gigabytes(machine.heapBytes)} ` +
          '(NODE_OPTIONS=--max-old-space-size=MB raises that)';
  if (shortage && machine.workers === undefined) {
    throw new InputError(`This run ${shortage}. It would take ${timeText(size, machine)}.\nLower ${flags}.`);
  }
  if (shortage) warnings.push(`This run ${shortage}. It can finish only on workers that have that much.`);
  else if (peakBytes > machine.memoryBytes) {
    warnings.push(`This run may need ${gigabytes(peakBytes)} of memory, and ${has}. If it runs out, lower ${flags}.`);
  }
  return warnings;
}

/** A run as it was rehearsed, or a simulation of its policy. */
export type Work = Rehearsal | { readonly system: System; readonly scenarios: number };

/** Refuses work that cannot fit in this machine's memory, and warns of work that may not, or is very long. */
export function checkSize(run: RunDefinition, work: Work, where: Where): { estimate: string; warnings: string[] } {
  const machine = machineOf(where);
  const size =
    'trees' in work ? runSize(run, work, machine) : simulationSize(work.system, run.settings, work.scenarios, machine);
  const estimate = `It would take ${timeText(size, machine)}, and some ${gigabytes(size.peakBytes)} of memory.`;
  return { estimate, warnings: warningsAbout(size, machine) };
}
