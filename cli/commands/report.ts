import { Option, type Command } from 'commander';
import { LANGUAGES } from '../../report/language.js';
import type { ReportOptions } from '../../report/report.js';
import { print, type OutputFlags } from '../output.js';
import { RUN_HELP } from './control.js';

export function addReport(program: Command): void {
  program
    .command('report')
    .description("write a run's report as one HTML file")
    .argument('<run>', RUN_HELP)
    .addOption(new Option('--lang <language>', 'English or Portuguese').choices(LANGUAGES).default('en'))
    .option('--out <file>', 'report.html in the run folder by default')
    .option('--json', "print the file's path as one JSON object")
    .action(async (folder: string, flags: ReportOptions & OutputFlags) => {
      const { report } = await import('../../report/report.js');
      await print(flags, await report(folder, flags), ({ path }) => `The report is in ${path}`);
    });
}
