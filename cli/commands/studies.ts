import type { Command } from 'commander';
import type { Command as CommandName } from '../../data/settings/resolve.js';
import { simulationSchema } from '../../data/settings/schema.js';
import { inflows, quality, roll, simulate, train } from '../../workers/runs/commands.js';
import { addFlags, flagsOf } from '../flags.js';
import { addRunFlags, runAndPrint, type RunFlags } from '../running.js';
import { addSettingsFlags, settingsFrom } from '../settings.js';
import { CASE_HELP } from './inspect.js';

const STUDIES = { inflows, train, roll, quality };

function addStudy(program: Command, name: CommandName, description: string): void {
  const command = program.command(name).description(description).argument('<case>', CASE_HELP);
  command.requiredOption('--out <run>', 'the run folder; repeating the command on it resumes the run');
  addSettingsFlags(command, name);
  addRunFlags(command);
  command.action(async (source: string, flags: RunFlags & { out: string; config?: string }) => {
    const { threads, ...settings } = await settingsFrom(flags);
    await runAndPrint(flags.out, { temporal: true, ...flags, threads }, (options) =>
      STUDIES[name](source, flags.out, settings, options),
    );
  });
}

function addSimulate(program: Command): void {
  const command = program.command('simulate').description('run a trained policy through series of inflows');
  command.argument('<run>', 'the folder of "cascata train"');
  addFlags(command, 'Series:', simulationSchema.shape, simulationSchema.keyof().options);
  addRunFlags(command);
  command.action((folder: string, flags: RunFlags) =>
    runAndPrint(folder, { temporal: true, ...flags }, (options) =>
      simulate(folder, flagsOf(simulationSchema.shape, flags), options),
    ),
  );
}

export function addStudies(program: Command): void {
  addStudy(program, 'inflows', 'fit the inflow model and test it against the history');
  addStudy(program, 'train', 'train one policy');
  addSimulate(program);
  addStudy(program, 'roll', 'plan and dispatch month by month through historical inflows');
  addStudy(program, 'quality', 'measure how far policies are from optimal, over several trees');
}
