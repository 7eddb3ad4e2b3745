/** The settings of a run: flags, over a file, over a preset. */
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { parseDocument } from '../data/case/located.js';
import type { Command as CommandName } from '../data/settings/resolve.js';
import { settingsSchema, type SettingsRequest } from '../data/settings/schema.js';
import { readInput } from '../data/store/files.js';
import { whatIfSchema } from '../model/system/what-if.js';
import { addFlags, flagsOf } from './flags.js';

type Keys = readonly (keyof SettingsRequest)[];

const INFLOWS: Keys = ['inflowModel', 'shares', 'grouping', 'maxOrder', 'annualTerm'];
const SYSTEM: Keys = ['stages', 'postStudy', 'terminalRun', 'cvar', 'cvarFirstMonth', 'production', 'without'];
const METHOD: Keys = [
  'openings',
  'sampling',
  'paths',
  'proxies',
  'proxyRule',
  'proxyGrowth',
  'guide',
  'guideScenarios',
];
const STOPPING: Keys = ['iterations', 'timeLimit', 'stall', 'stallTolerance', 'stopGap'];
const ROLLING: Keys = ['series', 'months', 'model', 'monthlyIterations', 'focusStages', 'freshTrees', 'foresight'];
const REE: Keys = ['reeBy', 'reeStages', 'reeShrinks', 'reeOpenings', 'reeIterations'];
const BRIDGE: Keys = ['bridgeOpenings', 'bridgeIterations', 'bridgeGrouping'];

const TRAINING = { 'Training:': METHOD, 'Stopping:': STOPPING, 'System:': SYSTEM, 'Inflows:': INFLOWS };
const GROUPS: Record<CommandName, Record<string, Keys>> = {
  train: TRAINING,
  roll: { 'Rolling:': [...ROLLING, 'keep'], ...TRAINING, 'Equivalent reservoirs:': [...REE, ...BRIDGE] },
  quality: { 'Study:': ['trees', 'scenarios', 'checkpoints', 'keep'], ...TRAINING },
  inflows: { 'Inflows:': [...INFLOWS, 'scenarios'] },
};

export function addSettingsFlags(command: Command, name: CommandName): void {
  command.option('--config <file>', 'settings in a YAML or JSON file; a flag overrides it');
  addFlags(command, 'Options:', settingsSchema.shape, ['preset', 'seed']);
  for (const [heading, keys] of Object.entries(GROUPS[name])) addFlags(command, heading, settingsSchema.shape, keys);
  if (name !== 'inflows') addFlags(command, 'What if:', whatIfSchema.shape, whatIfSchema.keyof().options);
}

export async function settingsFrom(flags: { config?: string }): Promise<SettingsRequest> {
  const { config } = flags;
  const file = config === undefined ? {} : parseDocument(config, await readInput(config), settingsSchema);
  const whatIf = { ...file.whatIf, ...flagsOf(whatIfSchema.shape, flags) };
  return {
    ...file,
    ...(config && file.terminalRun && { terminalRun: resolve(dirname(config), file.terminalRun) }),
    ...flagsOf(settingsSchema.shape, flags),
    ...(Object.keys(whatIf).length > 0 && { whatIf }),
  };
}
