/**
 * Stores finished rolls, a backtest, a training and a certificate as this version writes them. Run it once for each release, after a
 * build, and keep the earlier archives: `npx tsx test/stored/record.ts`.
 */
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { zipSync } from 'fflate';
import { VERSION } from '../../data/version.js';
import { backtest, certify, loadCase, roll, simulate, train } from '../../index.js';
import { deck } from '../studies/decks.js';

const folder = mkdtempSync(join(tmpdir(), 'cascata-stored-'));
const study = loadCase(join(import.meta.dirname, '../../examples/cases/two-valleys'));
const settings = { stages: 4, openings: 3, paths: 2, iterations: 2, guide: 40 };
await roll(study, join(folder, 'roll'), { ...settings, months: 2 });
await roll(study, join(folder, 'curves'), {
  ...settings,
  policy: 'curves',
  guide: 0,
  paths: 16,
  months: 2,
  mergeBlocks: true,
});
await backtest([deck(1), deck(2), deck(3)], join(folder, 'backtest'), { paths: 2, iterations: 2 });
await train(study, join(folder, 'train'), settings);
await simulate(join(folder, 'train'), { scenarios: 2 });
await train(study, join(folder, 'certified'), { ...settings, cvar: 'off' });
await certify(join(folder, 'certified'), { scenarios: 20, sample: 10 });

const files = readdirSync(folder, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile() && !entry.name.endsWith('.log'))
  .map((entry) => join(entry.parentPath, entry.name));
const archive = zipSync(Object.fromEntries(files.map((file) => [relative(folder, file), readFileSync(file)])));
writeFileSync(join(import.meta.dirname, `${VERSION}.zip`), archive);
rmSync(folder, { recursive: true });
