#!/usr/bin/env node
/** Each command imports its engine only when it runs, so that help and a mistyped flag answer at once. */
import { Command, CommanderError } from 'commander';
import { VERSION } from '../data/version.js';
import { InputError } from '../model/input-error.js';
import { addControls, addWorker } from './commands/control.js';
import { addInspect } from './commands/inspect.js';
import { addResults } from './commands/results.js';
import { addSchema, addStudies } from './commands/studies.js';
import { printable } from './text/format.js';

const EXIT = { success: 0, failure: 1, badInput: 2 };

const program = new Command('cascata')
  .description('Plans the operation of a hydrothermal power system, plant by plant.')
  .version(VERSION)
  .addHelpText('after', '\nTry "cascata roll example", or "cascata roll --help" for one command\'s flags.')
  .exitOverride();
for (const add of [addInspect, addStudies, addControls, addResults, addSchema, addWorker]) add(program);

/** A stack trace is shown only for a fault of Cascata's own. */
async function explain(thrown: unknown): Promise<number> {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? EXIT.success : EXIT.badInput;
  const [{ asError, isExpected, isSystemError }, { withoutSecrets }] = await Promise.all([
    import('../workers/failures.js'),
    import('../workers/logging.js'),
  ]);
  const error = asError(thrown);
  const isExplained = isExpected(error) || isSystemError(error);
  process.stderr.write(`${printable(withoutSecrets(isExplained ? error.message : (error.stack ?? error.message)))}\n`);
  return error instanceof InputError ? EXIT.badInput : EXIT.failure;
}

// A closed pipe or terminal must not end a run.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const exitCode = await program.parseAsync().then(() => EXIT.success, explain);
// Temporal's runtime keeps the process alive after a worker that failed to start.
process.exit(exitCode);
