import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const packageFolder = dirname(createRequire(import.meta.url).resolve('cascata/package.json'));

/** A file that `npm run build` makes. Threads and workflows run from there even when the caller runs from source. */
export const builtFile = (path: string): string => join(packageFolder, 'dist', path);

export const WORKFLOW_BUNDLE = builtFile('workflows/bundle.js');
