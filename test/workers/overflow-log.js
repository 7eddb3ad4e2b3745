/** Logs past the limit on a file's size, makes room, and logs again. Prints the log's size when it was full. */
import { statSync, truncateSync } from 'node:fs';
import { createLog } from '../../dist/workers/logging.js';

const file = process.argv[2];
const log = createLog({ file, stderrLevel: 'silent' });
log.info('x'.repeat(2_000_000));
log.info('lost too');
console.log(statSync(file).size);
truncateSync(file, 50);
log.info('room again');
