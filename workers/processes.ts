/** Other processes on this machine, and the built files that new processes and threads run. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const packageFolder = dirname(createRequire(import.meta.url).resolve('cascata/package.json'));

/** A file that `npm run build` makes. Threads and workflows run from there even when the caller runs from source. */
export const builtFile = (path: string): string => join(packageFolder, 'dist', path);

export const WORKFLOW_BUNDLE = builtFile('workflows/bundle.js');

/** A pid alone is reused once its process ends; with the moment of its start it names one process for good. */
export interface ProcessId {
  pid: number;
  start: string;
}

const HAS_PROC = process.platform === 'linux';

/** Undefined when no such process runs. A zombie does not run. */
export function identifyProcess(pid: number): ProcessId | undefined {
  const start = orUndefined(() => startOf(pid));
  return start === undefined ? undefined : { pid, start };
}

export function isRunning({ pid, start }: ProcessId): boolean {
  return identifyProcess(pid)?.start === start;
}

/** Pids mean the same to two processes only if this is equal: containers may share a host name but not their pids. */
export function pidSpace(): string {
  return `${hostname()} ${orUndefined(() => readlinkSync('/proc/self/ns/pid')) ?? ''}`;
}

/** The running processes whose command line, with its arguments joined by spaces, contains `text`. */
export function findProcesses(text: string): (ProcessId & { commandLine: string })[] {
  return (orUndefined(commandLines) ?? []).flatMap(({ pid, commandLine }) => {
    const id = commandLine.includes(text) ? identifyProcess(pid) : undefined;
    return id ? [{ ...id, commandLine }] : [];
  });
}

/** Does nothing if the process has ended, even when another now has its pid. */
export function signalProcess(id: ProcessId, signal: NodeJS.Signals): void {
  if (isRunning(id)) orUndefined(() => process.kill(id.pid, signal));
}

/** Asks the process to end, kills it after `graceMs`, and returns when it is gone. */
export async function endProcess(id: ProcessId, graceMs: number): Promise<void> {
  signalProcess(id, 'SIGTERM');
  if (await endsWithin(id, graceMs)) return;
  signalProcess(id, 'SIGKILL');
  if (!(await endsWithin(id, 10_000))) throw new Error(`Process ${id.pid} does not end. End it and try again.`);
}

async function endsWithin(id: ProcessId, ms: number): Promise<boolean> {
  const deadline = performance.now() + ms;
  while (isRunning(id)) {
    if (performance.now() >= deadline) return false;
    await sleep(20);
  }
  return true;
}

function startOf(pid: number): string | undefined {
  if (HAS_PROC) {
    // The second field is the program's name in brackets, and may itself hold spaces and brackets.
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fromThird = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, ticksSinceBoot] = [fromThird[0], fromThird[19]];
    const boot = orUndefined(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()) ?? '';
    return state === 'Z' || state === 'X' ? undefined : `${boot} ${ticksSinceBoot}`;
  }
  if (process.platform === 'win32') {
    process.kill(pid, 0);
    return 'unknown';
  }
  const [state, ...startedAt] = ps('-o', 'stat=', '-o', 'lstart=', '-p', String(pid)).trim().split(/\s+/);
  return state.startsWith('Z') ? undefined : startedAt.join(' ');
}

function commandLines(): { pid: number; commandLine: string }[] {
  if (HAS_PROC) {
    return readdirSync('/proc')
      .filter((name) => /^\d+$/.test(name))
      .map((pid) => ({
        pid: Number(pid),
        commandLine: orUndefined(() => readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ')) ?? '',
      }));
  }
  const lines = ps('-A', '-ww', '-o', 'pid=', '-o', 'command=').matchAll(/^\s*(\d+) (.*)$/gm);
  return [...lines].map(([, pid, commandLine]) => ({ pid: Number(pid), commandLine }));
}

function ps(...args: string[]): string {
  const env = { PATH: process.env.PATH, LC_ALL: 'en_US.UTF-8', TZ: 'UTC' };
  return execFileSync('ps', args, { encoding: 'utf8', env, stdio: ['ignore', 'pipe', 'ignore'], maxBuffer: 1 << 26 });
}

/** A process may vanish between any two looks at it. */
function orUndefined<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
