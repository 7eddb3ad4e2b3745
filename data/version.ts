import { createRequire } from 'node:module';

export const VERSION = (createRequire(import.meta.url)('cascata/package.json') as { version: string }).version;
