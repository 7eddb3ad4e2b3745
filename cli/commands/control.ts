import type { Command } from 'commander';
import { settingsSchema } from '../../data/settings/schema.js';
import { resume } from '../../workers/runs/commands.js';
import { cancel, pause, status } from '../../workers/runs/status.js';
import { addFlags } from '../flags.js';
import { print, type OutputFlags } from '../output.js';
import { addRunFlags, runAndPrint, type RunFlags } from '../running.js';
import type { Further } from '../../data/settings/continuation.js';
import { statusText } from '../text/status.js';

export const RUN_HELP = 'the run folder';

const LOOKS = [
  ['status', 'show how far a run has come', status],
  ['pause', 'stop a run, to be resumed later', pause],
  ['cancel', 'stop a run, so that "resume" leaves it alone', cancel],
] as const;

export function addControls(program: Command): void {
  for (const [name, description, act] of LOOKS) {
    program
      .command(name)
      .description(description)
      .argument('<run>', RUN_HELP)
      .option('--json', 'print the status as one JSON object')
      .action(async (folder: string, flags: OutputFlags) => print(flags, await act(folder), statusText));
  }
  const command = program.command('resume').description('go on with a stopped run, or take a finished one further');
  addFlags(command.argument('<run>', RUN_HELP), 'Further:', settingsSchema.shape, [
    'iterations',
    'timeLimit',
    'months',
  ]);
  addRunFlags(command);
  command.action((folder: string, { iterations, timeLimit, months, ...flags }: RunFlags & Further) =>
    runAndPrint(folder, flags, (options) => resume(folder, { iterations, timeLimit, months }, options)),
  );
}
