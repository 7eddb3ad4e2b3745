/** All that is known of earlier versions. No other file asks which version stored a record, or what it left out. */
import { z } from 'zod';
import { CURVES_TUNING, type CurvesSettings } from '../../model/trainers/curves/method.js';
import { CUTS_TUNING } from '../../model/trainers/cuts/method.js';
import type { SettingsRequest } from '../settings/schema.js';
import type { RunDefinition, Versions } from './records.js';

type Stored = Record<string, unknown>;

const storedSchema = z.record(z.string(), z.unknown());

/** A value that is no object stays as it is, for the check that follows to refuse. */
const upgrading = (upgrade: (record: Stored) => Stored) => (value: unknown) => {
  const record = storedSchema.safeParse(value).data;
  return record ? upgrade(record) : value;
};

const filled = (record: Stored, absent: Stored): Stored => ({ ...record, ...absent, ...record });

const { paths, sample, fit, inheritance, pace } = CURVES_TUNING;

/** Up to 0.6, no constant was stored. test/stored/ fails when one changes, until its old value stands here. */
const TUNING_OF_0_6: CurvesSettings['tuning'] = {
  cuts: CUTS_TUNING,
  curves: {
    ...CURVES_TUNING,
    paths: { ...paths, fewestGroups: 1, leastGroup: 32, cutsInFull: true, freshOpenings: 0, waryGuideShare: 0 },
    sample: { ...sample, placesByEnergy: false, ranksByCost: false },
    fit: { ...fit, towardsNextSample: 0, mostOverSamples: 0, shortfall: { share: 0, most: 0 } },
    inheritance: { ...inheritance, followsLaterMonths: false },
    pace: { ...pace, leastOfTheLast: 0.75, leastOfTheFirst: 0, longLeap: { beyond: 0, share: 1 } },
  },
};

const CURVES_OF_0_6 = { mergeBlocks: false, pilotPaths: 0, forwardPaths: 'leaning', tuning: TUNING_OF_0_6 };

/** Up to 0.6, a switch that was off could be left out, and so could the policy, where it was cuts. */
function withTrainer(record: Stored, policy: unknown = 'cuts'): Stored {
  const own = policy === 'curves' ? CURVES_OF_0_6 : { tuning: { cuts: TUNING_OF_0_6.cuts } };
  return filled(record, { policy, dryPaths: false, cutsSkipTies: false, ...own });
}

/** Up to 0.6, there was no choice of these. */
const upgradeInflows = upgrading((options) =>
  filled(options, { reduceOrder: false, correlate: 'residuals', cutOff: false }),
);

function upgradeRun(run: Stored): Stored {
  const isDeck = Object.keys(run.inputs ?? {}).some((path) => /\.(dat|zip)$/i.test(path));
  const upgrade = upgrading((settings) =>
    filled(withTrainer({ ...settings, inflows: upgradeInflows(settings.inflows) }, settings.policy), {
      // Up to 0.6, a terminal value was taken to be of the run's own kind.
      terminalPolicy: settings.policy ?? 'cuts',
      plantMonths: 'all',
      // Up to 0.2, there was no choice of these.
      physicalFlows: false,
      negativeInflows: 'keep',
      ...(isDeck && { hydraulics: 'simple' }),
    }),
  );
  return { ...run, settings: upgrade(run.settings) };
}

function upgradeProblem({ policy = 'cuts', ...problem }: Stored): Stored {
  const upgrade = upgrading((method) =>
    filled(withTrainer(method, policy), {
      setsPenaltiesApart: false,
      ...(policy === 'curves' && { startsFine: false }),
    }),
  );
  return { terminalPolicy: policy, ...problem, policy, method: upgrade(problem.method) };
}

/** Version 0.3 did not list the weights that a certificate tries. */
const WEIGHTS_TRIED_BY_0_3 = [
  { energy: 0, scarcity: 0, rest: 0 },
  { energy: 0.5, scarcity: 0, rest: 0.1 },
  { energy: 0.7, scarcity: 0.4, rest: 0.2 },
  { energy: 1, scarcity: 1, rest: 1 },
];

/** Up to 0.6, a run kept only its last workflow's id, and not whether that had ended or whose it was. */
function upgradeControl(control: Stored): Stored {
  const { address, namespace, workflowId } = storedSchema.safeParse(control.service).data ?? {};
  const mayRun = workflowId !== undefined && control.state !== 'finished';
  return filled(control, { open: mayRun ? [{ address, namespace, workflowId, home: null }] : [] });
}

/** By the names of `RECORDS`. Each leaves a record of today's as it is. */
export const UPGRADES: Partial<Record<string, (value: unknown) => unknown>> = {
  run: upgrading(upgradeRun),
  control: upgrading(upgradeControl),
  problem: upgrading(upgradeProblem),
  decision: upgrading((decision) => filled(decision, { policy: 'cuts' })),
  simulation: upgrading((request) => filled(request, { groupSize: 1, batchesPerStep: 1 })),
  certificateRequest: upgrading((request) => filled(request, { tried: WEIGHTS_TRIED_BY_0_3 })),
};

const isBefore = (release: string, { cascata }: Versions) =>
  cascata.localeCompare(release, 'en', { numeric: true }) < 0;

/** `request`, with what it left unsaid as the version that began the run would have taken it. */
export function asMeantBy({ versions, settings }: RunDefinition, request: SettingsRequest): SettingsRequest {
  const { hydraulics, inflows } = settings;
  return {
    ...(isBefore('0.3', versions) && { hydraulics, policy: 'cuts', inflowModel: inflows.model }),
    ...(isBefore('0.7', versions) && request.preset && { postStudy: 0 }),
    ...request,
  };
}

/** Up to 0.2, fewer of a deck's files were read than are now, and only those were kept. */
export const keptFewerFiles = ({ versions }: RunDefinition): boolean => isBefore('0.3', versions);

/** Up to 0.6, powers were the engine's, so a number's last bits depend on a version of Node that was not recorded. */
export const roundsAsToday = (versions: Versions): boolean => !isBefore('0.7', versions);

/** Whether today's code trains as that version did, given its constants. Earlier searches settled ties otherwise. */
export const trainsAsToday = (versions: Versions): boolean => !isBefore('0.7', versions);
