/** A command that starts a server, prints its address, and on SIGTERM exits without stopping it. */
import { createLog } from '../../../dist/workers/logging.js';
import { startEmbeddedServer } from '../../../dist/workers/server/embedded.js';

const [binary, folder] = process.argv.slice(2);
process.on('SIGTERM', () => process.exit(1));
console.log((await startEmbeddedServer(binary, folder, createLog({ stderrLevel: 'silent' }))).address);
