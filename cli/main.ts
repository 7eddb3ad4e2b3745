#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { errorCode } from '../data/store/files.js';
import { VERSION } from '../data/version.js';
import { InputError } from '../model/input-error.js';
import { asError, isExpected } from '../workers/failures.js';
import { withoutSecrets } from '../workers/logging.js';
import { addControls } from './commands/control.js';
import { addInspect } from './commands/inspect.js';
import { addStudies } from './commands/studies.js';
import { addWorker } from './commands/worker.js';
import { printable } from './output.js';

const EXIT = { success: 0, failure: 1, badInput: 2 };

const program = new Command('cascata')
  .description('Plans the operation of a hydrothermal power system, plant by plant.')
  .version(VERSION)
  .exitOverride();
addInspect(program);
addStudies(program);
addControls(program);
addWorker(program);

/** A stack trace is shown only for a fault of Cascata's own. */
function explain(error: Error): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
  const isExplained = isExpected(error) || /^E[A-Z]+$/.test(errorCode(error) ?? '');
  process.stderr.write(`${printable(withoutSecrets(isExplained ? error.message : (error.stack ?? error.message)))}\n`);
  return error instanceof InputError ? EXIT.badInput : EXIT.failure;
}

// A closed pipe or terminal must not end a run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const exitCode = await program.parseAsync().then(
  () => EXIT.success,
  (error: unknown) => explain(asError(error)),
);
// Temporal's runtime keeps the process alive after a worker that failed to start.
process.exit(exitCode);
