/** Takes a run to its end while killing its processes with SIGKILL at random moments. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RUN } from '../../data/run/layout.js';
import { HASH_SUFFIX } from '../../data/store/store.js';
import { shuffled, type Random } from '../../model/random.js';
import { embeddedServers, killEmbeddedServers, start, startService, type Started } from './processes.js';

/** With the embedded server, the worker is part of the command. On a service, two workers run beside it. */
export const VICTIMS = {
  embedded: [['command'], ['server'], ['command', 'server']],
  service: [['command'], ['worker'], ['server'], ['command', 'worker', 'server']],
};

export interface Ordeal {
  binary: string;
  setup: keyof typeof VICTIMS;
  /** The command, its case and its settings, without --out. */
  command: string[];
  threads: number;
  run: string;
  /** The run may end before all are dealt. */
  kills: number;
  /** A kill falls at most this long after work has restarted, or else during the command's start-up. */
  withinSeconds: number;
  random: Random;
  onKill?: (kill: Kill) => void;
}

/** Work shows only when it is stored, so both times are upper limits. */
export interface Kill {
  victims: string[];
  duringStartUp: boolean;
  /** From the last stored file, or the command's start if that is later, to the kill. */
  lostSeconds: number;
  /** The longest time with no file stored, from the kill until work was seen to go on. */
  restartSeconds: number;
}

const LOOK_EVERY_MS = 100;
const START_UP_SHARE = 0.25;
const START_UP_SECONDS = 3;
/** Steps under way at a kill may still store their files. New files at this many looks show that steps are handed out. */
const LOOKS_TO_SHOW_WORK = 3;
const STALLED_SECONDS = 600;

const now = () => performance.now() / 1000;

export async function endure(ordeal: Ordeal): Promise<Kill[]> {
  const { setup, run, random } = ordeal;
  const cast = await startCast(ordeal);
  const kills: Kill[] = [];
  const stored = new Set<string>();
  let quietSince = now();

  /** False once the run has finished. */
  async function watchUntil(isTime: (looksWithNews: number) => unknown, timed?: Kill): Promise<boolean> {
    for (let looksWithNews = 0; !(await isTime(looksWithNews)); await sleep(LOOK_EVERY_MS)) {
      if (timed) timed.restartSeconds = Math.max(timed.restartSeconds, now() - quietSince);
      if (cast.hasFinished()) return false;
      const before = stored.size;
      for (const path of storedFiles(run)) stored.add(path);
      if (stored.size > before) [quietSince, looksWithNews] = [now(), looksWithNews + 1];
      if (now() - quietSince > STALLED_SECONDS) throw new Error(`${run} has stalled.`);
    }
    return !cast.hasFinished();
  }

  try {
    let turns: string[][] = [];
    while (kills.length < ordeal.kills) {
      const last = kills.at(-1);
      if (turns.length === 0) turns = shuffled(VICTIMS[setup], random);
      const [victims] = turns.splice(0, 1);
      const duringStartUp = !last || (last.victims.includes('command') && random() < START_UP_SHARE);
      if (!duringStartUp && !(await watchUntil((looks) => looks >= LOOKS_TO_SHOW_WORK, last))) return kills;
      const moment = now() + random() * (duringStartUp ? START_UP_SECONDS : ordeal.withinSeconds);
      const isTime = async () => now() >= moment && (victims.includes('command') || (await cast.hasServer()));
      if (!(await watchUntil(isTime, duringStartUp ? last : undefined))) return kills;

      kills.push({ victims, duringStartUp, lostSeconds: now() - quietSince, restartSeconds: 0 });
      ordeal.onKill?.(kills[kills.length - 1]);
      quietSince = now();
      await cast.killAndRestart(victims);
    }
    await watchUntil((looks) => looks >= LOOKS_TO_SHOW_WORK, kills.at(-1));
    await watchUntil(() => false);
    return kills;
  } finally {
    await cast.end();
  }
}

function storedFiles(run: string): string[] {
  try {
    return readdirSync(run, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith(HASH_SUFFIX));
  } catch {
    // The folder is not there yet, or part of it was pruned under the reader.
    return [];
  }
}

/** The processes of one run, and the supervisor that starts them again. */
async function startCast({ binary, setup, command, threads, run, random }: Ordeal) {
  const service = setup === 'service' ? await startService(binary, `${run}-service`) : undefined;
  const where = ['--threads', String(threads), ...(service ? ['--address', service.address] : [])];
  const startWorker = () => start(['worker', ...where, '--root', join(run, '..')]);
  const startCommand = () => {
    const resumes = random() < 0.5 && existsSync(join(run, RUN));
    const args = resumes ? ['resume', run] : [...command, '--out', run];
    return start([...args, ...where, '--quiet', ...(service ? ['--workers', '2'] : [])]);
  };
  const workers = service ? [startWorker(), startWorker()] : [];
  let driver = startCommand();

  /** The one failure that is no fault: a process that starts just when the service is down says so, and ends. */
  function supervised(started: Started, startAgain: () => Started): Started {
    if (started.code === undefined || started.code === 0) return started;
    if (service && started.stderr.includes('Cannot connect to the Temporal service')) return startAgain();
    throw new Error(`A process of ${run} ended with ${started.code}:\n${started.stderr}`);
  }

  return {
    hasServer: async () => service !== undefined || (await embeddedServers(run)).length > 0,
    hasFinished() {
      for (const [i, worker] of workers.entries()) workers[i] = supervised(worker, startWorker);
      driver = supervised(driver, startCommand);
      return driver.code === 0;
    },
    async killAndRestart(victims: string[]) {
      const worker = Math.floor(random() * workers.length);
      await Promise.all([
        victims.includes('command') && driver.kill(),
        victims.includes('worker') && workers[worker].kill(),
        victims.includes('server') && (service ? service.kill() : killEmbeddedServers(run)),
      ]);
      if (victims.includes('server')) await service?.revive();
      if (victims.includes('worker')) workers[worker] = startWorker();
      if (victims.includes('command')) driver = startCommand();
    },
    /** After a normal end the embedded server is the command's to stop, and is left for the caller to look for. */
    async end() {
      const [code] = await Promise.all([driver, ...workers].map((started) => started.kill()));
      if (code !== 0) await killEmbeddedServers(run);
      await service?.kill();
    },
  };
}
