import type { Command } from 'commander';
import { settingsSchema } from '../../data/settings/schema.js';
import type { AuditOptions } from '../../runs/audit.js';
import type { VerifyOptions } from '../../runs/verify.js';
import { addFlags } from '../flags.js';
import { print, type OutputFlags } from '../output.js';
import { interruption } from '../running.js';
import { RUN_HELP } from './control.js';

function withLane(command: Command): Command {
  return command
    .option('--series <year>', "the series; the run's first by default")
    .option('--model <name>', "plants or ree; the run's first by default")
    .option('--json', 'print the result as one JSON object');
}

export function addAudit(program: Command): void {
  const command = program
    .command('audit')
    .description('explain why a month of a roll was dispatched as it was')
    .argument('<run>', RUN_HELP)
    .requiredOption('--month <month>', 'as in 2018-07')
    .option('--plant <name>', 'one plant in detail, by name or code')
    .option('--lp <file>', "write the month's LP, for another solver");
  withLane(command).action(async (folder: string, flags: AuditOptions & OutputFlags) => {
    const { audit } = await import('../../runs/audit.js');
    const { auditText } = await import('../text/audit.js');
    await print(flags, await audit(folder, flags), auditText);
  });
}

export function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .description("check every hash, and solve each month's dispatch again")
    .argument('<run>', RUN_HELP)
    .option('--retrain <month>', "also repeat that month's training, as in 2018-07");
  addFlags(withLane(command), 'Options:', settingsSchema.shape, ['threads']);
  command.action(async (folder: string, flags: VerifyOptions & OutputFlags) => {
    const { RunError } = await import('../../workers/failures.js');
    const { verify } = await import('../../runs/verify.js');
    const { verificationText } = await import('../text/audit.js');
    // A retraining has a temporary folder to remove. Anything else may simply be killed.
    const signal = flags.retrain === undefined ? undefined : interruption();
    const result = await verify(folder, { ...flags, signal }).catch((error: unknown) => {
      throw signal?.aborted ? new RunError('Interrupted. The run is unchanged.') : error;
    });
    await print(flags, result, verificationText);
    if (result.disagreement)
      throw new RunError(`The run in ${result.run} fails verification at ${result.disagreement.file}.`);
  });
}
