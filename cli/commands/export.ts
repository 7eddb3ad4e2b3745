import type { Command } from 'commander';
import { exportSchema } from '../../data/export/options.js';
import { settingsSchema } from '../../data/settings/schema.js';
import type { ExportSummary } from '../../runs/export.js';
import { addFlags, flagsOf } from '../flags.js';
import { print, type OutputFlags } from '../output.js';
import { counted } from '../text/format.js';
import { RUN_HELP } from './control.js';

export function addExport(program: Command): void {
  const command = program.command('export').description("write a run's tables as sintetizador-newave does");
  addFlags(command.argument('<run>', RUN_HELP), 'Options:', exportSchema.shape, exportSchema.keyof().options);
  addFlags(command, 'Options:', settingsSchema.shape, ['threads']);
  command.option('--json', 'print the folder and its files as one JSON object');
  command.action(async (folder: string, flags: OutputFlags & { threads?: number }) => {
    const { exportRun } = await import('../../runs/export.js');
    const summary = await exportRun(folder, flagsOf(exportSchema.shape, flags), { threads: flags.threads });
    await print(flags, summary, exportText);
  });
}

function exportText({ path, files, simulation, otherSimulations: others }: ExportSummary): string {
  const lines = [
    `Wrote ${counted(files.length, 'table')} to ${path}`,
    simulation && `The operation is that of simulation ${simulation}.`,
    others && !simulation && 'This policy has no tables of operation until "cascata simulate" has run.',
    others?.length && `--simulation gives another: ${others.join(', ')}.`,
  ];
  return lines.filter(Boolean).join('\n');
}
