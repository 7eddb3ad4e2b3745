/** A run's settings are fixed, but it may be asked to go further: a training for longer, a roll for more months. */
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../model/input-error.js';
import type { Command, Settings } from './resolve.js';
import { secondsOf, type SettingsRequest } from './schema.js';

export type Further = Pick<SettingsRequest, 'iterations' | 'timeLimit' | 'months' | 'keep'>;

interface Asked {
  readonly command: Command;
  readonly request: SettingsRequest;
  readonly settings: Settings;
}

const FURTHER: Record<Command, readonly (keyof Further)[]> = {
  train: ['iterations', 'timeLimit'],
  roll: ['months'],
  backtest: ['months'],
  quality: [],
  inflows: [],
};

export const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;

/** What of a repeated command's request asks the run to go further. */
export function furtherIn(command: Command, request: SettingsRequest): Further {
  return Object.fromEntries([...FURTHER[command], 'keep' as const].map((key) => [key, request[key]]));
}

/** Each setting that `request` gives otherwise than the run has it, with both values. `resolve` is asked only if need be. */
export function conflicts(run: Asked, request: SettingsRequest, resolve: (request: SettingsRequest) => Settings) {
  const free: readonly string[] = [...FURTHER[run.command], 'keep', 'threads', 'prices'];
  const keys = Object.keys({ ...run.request, ...request }) as (keyof SettingsRequest)[];
  const differing = keys.filter((key) => !free.includes(key) && !isDeepStrictEqual(request[key], run.request[key]));
  if (differing.length === 0) return [];
  const level = Object.fromEntries(keys.map((key) => [key, free.includes(key) ? run.request[key] : request[key]]));
  const given = Object.fromEntries(Object.entries(level).filter(([, value]) => value !== undefined));
  const isSame = JSON.stringify(resolve(given)) === JSON.stringify(resolve(run.request));
  if (isSame && !differing.includes('terminalRun')) return [];
  const shown = (value: unknown) => (value === undefined ? 'not given' : JSON.stringify(value));
  return differing.map((key) => `${flagOf(key)} was ${shown(run.request[key])} and is now ${shown(request[key])}`);
}

export function continued<Run extends Asked>(run: Run, further: Further): Run {
  const { command, settings } = run;
  const given = Object.entries<unknown>(further).filter(([, value]) => value !== undefined);
  const stray = given.find(([key]) => key !== 'keep' && !FURTHER[command].some((allowed) => allowed === key));
  if (stray)
    throw new InputError(`${flagOf(stray[0])} cannot change in a run of "cascata ${command}". Start a new run.`);
  if (given.every(([key, value]) => run.request[key as keyof Further] === value)) return run;

  const noLess = (key: keyof Further, wanted: number | undefined, earlier: number | undefined) => {
    if (wanted === undefined || earlier === undefined || wanted >= earlier) return wanted;
    throw new InputError(`${flagOf(key)} is lower than the ${earlier} that this run has. It can only go further.`);
  };
  const { iterations, timeLimit, months } = further;
  const limits = (iterations ?? timeLimit) !== undefined && { iterations, timeLimit };
  const seconds = noLess(
    'timeLimit',
    timeLimit === undefined ? undefined : secondsOf(timeLimit),
    settings.stop.seconds,
  );
  const stop = { ...settings.stop, iterations: noLess('iterations', iterations, settings.stop.iterations), seconds };
  const { roll } = settings;
  if (roll?.heldOutMonths && months !== undefined && months > roll.heldOutMonths) {
    throw new InputError(
      `--months ${months}: this run left only ${roll.heldOutMonths} months out of its fits, which have seen the later ones. Start a new run.`,
    );
  }
  return {
    ...run,
    request: { ...run.request, ...limits, ...Object.fromEntries(given) },
    settings: {
      ...settings,
      ...(limits && { stop }),
      ...(roll && { roll: { ...roll, months: noLess('months', months, roll.months) ?? roll.months } }),
    },
  };
}
