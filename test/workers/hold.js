/** A command that takes a run folder, says so, and stays. */
import { holdRunFolder } from '../../dist/workers/lock.js';

await holdRunFolder(process.argv[2], 'cascata roll');
console.log('held');
process.stdin.resume();
