/** The commands that begin a study, and the one that describes the files that it takes. */
import { join, parse, resolve } from 'node:path';
import { Argument, type Command } from 'commander';
import { z } from 'zod';
import type { Command as CommandName } from '../../data/settings/resolve.js';
import { settingsFileSchema, simulationSchema, type SettingsRequest } from '../../data/settings/schema.js';
import { addFlags, flagsOf } from '../flags.js';
import { print } from '../output.js';
import { addRunFlags, runAndPrint, type RunFlags } from '../running.js';
import { addSettingsFlags, settingsFrom, type SettingsFiles } from '../settings.js';
import { CASE_HELP } from './inspect.js';

const commands = () => import('../../runs/commands.js');

/** A file named case.yaml goes by its folder's name. */
function defaultFolder(source: string, command: CommandName): string {
  const { dir, name, base, ext } = parse(resolve(source));
  const stem = /^\.(zip|ya?ml|json)$/i.test(ext) ? name : base;
  return join('runs', `${stem === 'case' ? parse(dir).base : stem}-${command}`);
}

async function dryRun(name: CommandName, source: string, request: SettingsRequest, flags: RunFlags): Promise<void> {
  const [{ begin }, { stringify }] = await Promise.all([import('../../runs/prepare.js'), import('yaml')]);
  const { run, warnings } = await begin(name, source, request);
  await print(flags, { settings: run.settings, warnings }, (found) =>
    stringify(found, { aliasDuplicateObjects: false, lineWidth: 0 }).trimEnd(),
  );
}

function addStudy(program: Command, name: CommandName, description: string): void {
  const command = program.command(name).description(description).argument('<case>', CASE_HELP);
  command.option('--out <run>', `the run folder, runs/CASE-${name} by default; repeating a command resumes it`);
  addSettingsFlags(command, name);
  command.option('--dry-run', 'check the case, print the settings that the run would have, and stop');
  addRunFlags(command);
  command.action(async (source: string, flags: RunFlags & SettingsFiles & { out?: string; dryRun?: boolean }) => {
    const { threads, ...settings } = await settingsFrom(flags);
    if (flags.dryRun) return dryRun(name, source, settings, flags);
    const { out = defaultFolder(source, name) } = flags;
    const study = (await commands())[name];
    await runAndPrint(out, { temporal: true, ...flags, threads }, (options) => study(source, out, settings, options));
  });
}

function addSimulate(program: Command): void {
  const command = program.command('simulate').description('run a trained policy through series of inflows');
  command.argument('<run>', 'the folder of "cascata train"');
  addFlags(command, 'Series:', simulationSchema.shape, simulationSchema.keyof().options);
  addRunFlags(command);
  command.action(async (folder: string, flags: RunFlags) => {
    const { simulate } = await commands();
    await runAndPrint(folder, { temporal: true, ...flags }, (options) =>
      simulate(folder, flagsOf(simulationSchema.shape, flags), options),
    );
  });
}

export function addStudies(program: Command): void {
  addStudy(program, 'inflows', 'fit the inflow model and test it against the history');
  addStudy(program, 'train', 'train one policy');
  addSimulate(program);
  addStudy(program, 'roll', 'plan and dispatch month by month through historical inflows');
  addStudy(program, 'quality', 'measure how far policies are from optimal, over several trees');
}

export function addSchema(program: Command): void {
  program
    .command('schema')
    .description('print the JSON Schema of a case file or a settings file, for an editor')
    .addArgument(new Argument('<file>', 'the kind of file').choices(['case', 'settings']))
    .action(async (file: string) => {
      const { caseJsonSchema } = await import('../../data/case/schema.js');
      const schema = file === 'case' ? caseJsonSchema() : z.toJSONSchema(settingsFileSchema, { io: 'input' });
      await print({ json: true }, schema, String);
    });
}
