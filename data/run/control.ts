/** control.json: what was last asked of a run, and how that ended. Without it, `resume` runs the run's own command. */
import { readFile, rm } from 'node:fs/promises';
import { z } from 'zod';
import { unlessMissing, writeDurably } from '../store/files.js';
import type { Store } from '../store/store.js';
import { CONTROL, STOP_REQUEST } from './layout.js';
import type { SimulationRequest } from './records.js';

const STOPS = ['paused', 'cancelled'] as const;
export type Stop = (typeof STOPS)[number];

const controlSchema = z.object({
  state: z.enum(['running', 'interrupted', 'failed', 'finished', ...STOPS]),
  error: z.string().optional(),
  /** Absent: the run's own command. */
  simulation: z.custom<SimulationRequest>((value) => typeof value === 'object').optional(),
  /** Whether the user asked for no Temporal. */
  direct: z.boolean(),
  /** The embedded server's web UI, or else the outside service. Credentials are never kept. */
  uiUrl: z.string().optional(),
  service: z
    .object({
      address: z.string(),
      namespace: z.string(),
      taskQueue: z.string().optional(),
      root: z.string().optional(),
      workers: z.int().optional(),
      workflowId: z.string().optional(),
    })
    .optional(),
});

export type Control = z.infer<typeof controlSchema>;

export async function readControl(store: Store): Promise<Control | undefined> {
  const text = await unlessMissing(readFile(store.locate(CONTROL), 'utf8'));
  try {
    return controlSchema.parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
}

export async function writeControl(store: Store, control: Control): Promise<void> {
  await writeDurably([[store.locate(CONTROL), `${JSON.stringify(control, null, 2)}\n`]]);
}

/** Asks the command that holds the folder to stop. A file reaches it on any machine. */
export async function requestStop(store: Store, stop: Stop): Promise<void> {
  await writeDurably([[store.locate(STOP_REQUEST), stop]]);
}

export async function requestedStop(store: Store): Promise<Stop | undefined> {
  const text = await readFile(store.locate(STOP_REQUEST), 'utf8').catch(() => undefined);
  return STOPS.find((stop) => stop === text);
}

export async function clearStopRequest(store: Store): Promise<void> {
  await rm(store.locate(STOP_REQUEST), { force: true });
}
