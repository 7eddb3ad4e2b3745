import type { Command } from 'commander';
import { settingsSchema } from '../../data/settings/schema.js';
import { addFlags } from '../flags.js';
import { print, type OutputFlags } from '../output.js';
import { addRunFlags, runAndPrint, type RunFlags } from '../running.js';
import type { Further } from '../../data/settings/continuation.js';
import { statusText } from '../text/status.js';

export const RUN_HELP = 'the run folder';

const LOOKS = [
  ['status', 'show how far a run has come'],
  ['pause', 'stop a run, to be resumed later'],
  ['cancel', 'stop a run, so that "resume" leaves it alone'],
] as const;

export function addControls(program: Command): void {
  for (const [name, description] of LOOKS) {
    program
      .command(name)
      .description(description)
      .argument('<run>', RUN_HELP)
      .option('--json', 'print the status as one JSON object')
      .action(async (folder: string, flags: OutputFlags) => {
        const act = (await import('../../runs/status.js'))[name];
        await print(flags, await act(folder), statusText);
      });
  }
  const command = program.command('resume').description('go on with a stopped run, or take a finished one further');
  addFlags(command.argument('<run>', RUN_HELP), 'Further:', settingsSchema.shape, [
    'iterations',
    'timeLimit',
    'months',
  ]);
  addRunFlags(command);
  command.action(async (folder: string, { iterations, timeLimit, months, ...flags }: RunFlags & Further) => {
    const { resume } = await import('../../runs/commands.js');
    await runAndPrint(folder, flags, (options) => resume(folder, { iterations, timeLimit, months }, options));
  });
}
