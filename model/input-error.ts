/**
 * Something the user gave is wrong, and trying again will not help. The message names the place, the cause and the
 * way out. The command line prints it without a stack trace and exits with 2; Temporal does not retry it.
 */
export class InputError extends Error {
  override readonly name = 'InputError';
}
