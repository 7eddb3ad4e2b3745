import type { Command } from 'commander';
import { InputError } from '../../model/input-error.js';
import { addServiceFlags, interruption, type RunFlags } from '../running.js';

export function addWorker(program: Command): void {
  const command = program.command('worker').description('work for a Temporal service, on runs under --root or here');
  addServiceFlags(command);
  command.action(async ({ root = '.', taskQueue, threads, ...flags }: RunFlags) => {
    const { connectionSettings } = await import('../../workers/connection.js');
    const { serve } = await import('../../workers/fleet.js');
    const { createLog } = await import('../../workers/logging.js');
    const service = connectionSettings(flags);
    if (!service) throw new InputError('A worker needs a Temporal service. Give --address, or set TEMPORAL_ADDRESS.');
    await serve({ service, root, taskQueue, threads, log: createLog({ stderrLevel: 'info' }), signal: interruption() });
  });
}
