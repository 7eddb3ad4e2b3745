/** Cascata as a library. docs/library.md shows its use. */
export { inflows, quality, resume, roll, simulate, train } from './workers/runs/commands.js';
export { cancel, pause, status, type RunStatus } from './workers/runs/status.js';
export { InputError } from './model/input-error.js';
