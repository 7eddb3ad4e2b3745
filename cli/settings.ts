/** The settings of a run: flags, over a file, over a preset. */
import { dirname } from 'node:path';
import { Option, type Command } from 'commander';
import type { z } from 'zod';
import type { Command as CommandName } from '../data/settings/resolve.js';
import {
  basinsSchema,
  settingsFileSchema,
  settingsSchema,
  withFullPaths,
  type SettingsRequest,
} from '../data/settings/schema.js';
import { readInput } from '../data/store/files.js';
import { whatIfSchema } from '../model/system/what-if.js';
import { addFlags, flagsOf } from './flags.js';

type Keys = readonly (keyof SettingsRequest)[];

export const DECK: Keys = ['publication', 'hydraulics'];
const INFLOWS: Keys = ['inflowModel', 'shares', 'grouping', 'maxOrder', 'annualTerm', 'history'];
const SYSTEM: Keys = [
  'stages',
  'postStudy',
  'terminalRun',
  'cvar',
  'cvarFirstMonth',
  'production',
  'runOfRiverBalance',
  'negativeInflows',
  'without',
];
const METHOD: Keys = [
  'policy',
  'openings',
  'sampling',
  'paths',
  'proxies',
  'proxyRule',
  'proxyGrowth',
  'dryPaths',
  'cutsSkipTies',
  'mergeBlocks',
  'guide',
  'guideScenarios',
];
const STOPPING: Keys = ['iterations', 'timeLimit', 'stall', 'stallTolerance', 'stopGap'];
const ROLLING: Keys = [
  'series',
  'months',
  'pastInflows',
  'outflowRules',
  'holdOut',
  'model',
  'monthlyIterations',
  'focusStages',
  'freshTrees',
  'foresight',
];
const BACKTESTING: Keys = ['months', 'model', 'observedInflows', 'observedKind', 'prices', 'outflowRules', 'keep'];
const REE: Keys = ['reeBy', 'reeStages', 'reeShrinks', 'reeOpenings', 'reeIterations'];
const BRIDGE: Keys = ['bridgeOpenings', 'bridgeIterations', 'bridgeGrouping'];

const TRAINING = { 'Training:': METHOD, 'Stopping:': STOPPING, 'System:': SYSTEM, 'Inflows:': INFLOWS };
const GROUPS: Record<CommandName, Record<string, Keys>> = {
  train: { ...TRAINING, 'Training:': METHOD.toSpliced(METHOD.indexOf('paths') + 1, 0, 'firstPaths') },
  roll: { 'Rolling:': [...ROLLING, 'keep'], ...TRAINING, 'Equivalent reservoirs:': [...REE, ...BRIDGE] },
  backtest: {
    'Backtesting:': BACKTESTING,
    ...TRAINING,
    'System:': SYSTEM.filter((key) => key !== 'terminalRun'),
    'Equivalent reservoirs:': [...REE, ...BRIDGE],
  },
  quality: { 'Study:': ['trees', 'scenarios', 'checkpoints', 'keep'], ...TRAINING },
  inflows: { 'Inflows:': [...INFLOWS, 'scenarios'] },
};

export function addSettingsFlags(command: Command, name: CommandName): void {
  command.option('--config <file>', 'settings in a YAML or JSON file; a flag overrides it');
  addFlags(command, 'Options:', settingsSchema.shape, ['preset', 'seed']);
  addFlags(command, 'Deck:', settingsSchema.shape, DECK);
  for (const [heading, keys] of Object.entries(GROUPS[name])) addFlags(command, heading, settingsSchema.shape, keys);
  if (name === 'backtest') {
    // A roll's other flags are taken too, so that a backtest can follow them or say why it cannot.
    const others = [...ROLLING, 'terminalRun' as const].filter((key) => !BACKTESTING.includes(key));
    addFlags(command, undefined, settingsSchema.shape, others);
  }
  const basins = new Option('--basins <file>', 'your own basins: a YAML or JSON list, each with its name and plants');
  command.addOption(basins.helpGroup('Inflows:'));
  if (name !== 'inflows') addFlags(command, 'What if:', whatIfSchema.shape, whatIfSchema.keyof().options);
}

export interface SettingsFiles {
  readonly config?: string;
  readonly basins?: string;
}

async function readFile<T>(path: string, schema: z.ZodType<T>): Promise<T> {
  const { parseDocument } = await import('../data/case/located.js');
  return parseDocument(path, await readInput(path), schema);
}

export async function settingsFrom({ config, basins, ...flags }: SettingsFiles): Promise<SettingsRequest> {
  const file = config === undefined ? {} : await readFile(config, settingsFileSchema);
  delete file.$schema;
  const whatIf = { ...file.whatIf, ...flagsOf(whatIfSchema.shape, flags) };
  return {
    ...file,
    ...(config && withFullPaths(file, dirname(config))),
    ...flagsOf(settingsSchema.shape, flags),
    ...(basins !== undefined && { basins: await readFile(basins, basinsSchema) }),
    ...(Object.keys(whatIf).length > 0 && { whatIf }),
  };
}
