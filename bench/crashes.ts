/**
 * Kills a run's processes at random moments, and compares its files with those of an undisturbed run. If the run ends
 * before all kills are dealt, another begins. Build first.
 *
 *   npx tsx bench/crashes.ts
 *   npx tsx bench/crashes.ts --kills 3 --setup embedded --threads 2 -- roll DECK --series 1951 --months 6
 */
import { mkdirSync, mkdtempSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { randomStream } from '../model/random.js';
import { endure, VICTIMS, type Kill } from '../test/durability/crashes.js';
import { hashesOf } from '../test/durability/hashes.js';
import { start } from '../test/durability/processes.js';
import { findTemporalBinary, HOW_TO_INSTALL_TEMPORAL } from '../workers/server/binary.js';

const SMALL_ROLL =
  'roll examples/cases/two-valleys --months 12 --stages 3 --openings 4 --paths 2 --iterations 3 --monthly-iterations 2 --guide 40';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    kills: { type: 'string', default: '50' },
    seed: { type: 'string', default: '1' },
    threads: { type: 'string', default: '1' },
    /** embedded, service, or both side by side with half the kills each. */
    setup: { type: 'string', default: 'both' },
    /** Where the runs go. */
    folder: { type: 'string' },
    /** The folder of an undisturbed run of the same command, to spare making one. */
    undisturbed: { type: 'string' },
  },
});
const command = positionals.length > 0 ? positionals : SMALL_ROLL.split(' ');
const setups = (['embedded', 'service'] as const).filter((setup) => [setup, 'both'].includes(flags.setup));
if (setups.length === 0) throw new Error('--setup is embedded, service or both.');
const binary = await findTemporalBinary(console.error);
if (!binary) throw new Error(HOW_TO_INSTALL_TEMPORAL);
const folder = resolve(flags.folder ?? mkdtempSync(join(tmpdir(), 'cascata-crashes-')));
mkdirSync(folder, { recursive: true });

const undisturbed = flags.undisturbed ?? join(folder, 'undisturbed');
const first = start([...command, '--out', undisturbed, '--threads', flags.threads, '--quiet', '--no-temporal']);
if ((await first.ended) !== 0) throw new Error(first.stderr);
const expected = hashesOf(undisturbed);
const storedAt = Object.keys(expected).filter((path) => path !== 'result.json');
const moments = storedAt.map((path) => statSync(join(undisturbed, path)).mtimeMs / 1000);
const runSeconds = Math.max(...moments) - Math.min(...moments);

async function tally(binary: string, setup: keyof typeof VICTIMS) {
  const wanted = Math.ceil(Number(flags.kills) / setups.length);
  const kills: Kill[] = [];
  const matches: boolean[] = [];
  while (kills.length < wanted) {
    const run = mkdtempSync(join(folder, `${setup}-`));
    const dealt = await endure({
      binary,
      setup,
      command,
      threads: Number(flags.threads),
      run,
      kills: wanted - kills.length,
      withinSeconds: Math.max(0.5, runSeconds / wanted),
      random: randomStream([flags.seed, setup, matches.length]),
      onKill: ({ victims }) => console.error(`${run}: killing ${victims.join(', ')}`),
    });
    kills.push(...dealt);
    matches.push(isDeepStrictEqual(hashesOf(run), expected));
    if (!matches.at(-1)) console.error(`${run} differs from ${undisturbed}`);
  }
  return { setup, kills, matches };
}

const tallies = await Promise.all(setups.map((setup) => tally(binary, setup)));
console.log(`cascata ${command.join(' ')}\n${cpus().length} x ${cpus()[0].model}\n`);
console.log('| Server | Killed | Kills | In start-up | Longest restart, s | Most work lost, s |\n|-|-|-|-|-|-|');
for (const { setup, kills } of tallies) {
  for (const victims of VICTIMS[setup]) {
    const these = kills.filter((kill) => kill.victims === victims);
    const most = (key: 'restartSeconds' | 'lostSeconds') => Math.max(0, ...these.map((kill) => kill[key])).toFixed(1);
    const early = these.filter((kill) => kill.duringStartUp).length;
    const cells = [setup, victims.join(', '), these.length, early, most('restartSeconds'), most('lostSeconds')];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
const matches = tallies.flatMap((each) => each.matches);
console.log(
  `\n${tallies.flatMap((each) => each.kills).length} kills in ${matches.length} runs. ` +
    `Runs whose ${Object.keys(expected).length} hashes all match: ${matches.filter(Boolean).length}. Files: ${folder}`,
);
process.exitCode = matches.every(Boolean) ? 0 : 1;
