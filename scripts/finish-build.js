/** After tsc: bundles the workflows for Temporal's sandbox, and makes the command executable. */
import { chmod, rename, writeFile } from 'node:fs/promises';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { builtFile, WORKFLOW_BUNDLE } from '../dist/workers/processes.js';

const { code } = await bundleWorkflowCode({
  workflowsPath: builtFile('workflows/temporal.js'),
  logger: new DefaultLogger('ERROR'),
});
const unfinished = `${WORKFLOW_BUNDLE}.${process.pid}`;
await writeFile(unfinished, code);
await rename(unfinished, WORKFLOW_BUNDLE);
await chmod(builtFile('cli/main.js'), 0o755);
