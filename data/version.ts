import { createRequire } from 'node:module';

export const VERSION = (createRequire(import.meta.url)('cascata/package.json') as { version: string }).version;

/** The major and minor version. Versions that differ only in their patch compute the same bytes. */
export const releaseOf = (version: string) => version.split('.').slice(0, 2).join('.');
