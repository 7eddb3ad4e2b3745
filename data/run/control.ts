/** control.json: what was last asked of a run, and how that ended. Without it, `resume` runs the run's own command. */
import { z } from 'zod';
import type { Store } from '../store/store.js';
import type { CertificateRequest } from './certificates.js';
import { CONTROL, STOP_REQUEST } from './layout.js';
import type { SimulationRequest } from './records.js';

const STOPS = ['paused', 'cancelled'] as const;
export type Stop = (typeof STOPS)[number];

const controlSchema = z.object({
  state: z.enum(['running', 'interrupted', 'failed', 'finished', ...STOPS]),
  error: z.string().optional(),
  /** With neither, the run's own command. */
  simulation: z.custom<SimulationRequest>((value) => typeof value === 'object').optional(),
  certificate: z.custom<CertificateRequest>((value) => typeof value === 'object').optional(),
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

/** What a command asks of a training's policy, if anything. */
export type FollowUp = Pick<Control, 'simulation' | 'certificate'>;

export async function readControl(store: Store): Promise<Control | undefined> {
  const text = (await store.readPlain(CONTROL))?.toString();
  try {
    return controlSchema.parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
}

export async function writeControl(store: Store, control: Control): Promise<void> {
  await store.writePlain(CONTROL, `${JSON.stringify(control, null, 2)}\n`);
}

/** Asks the command that holds the folder to stop. A file reaches it on any machine. */
export async function requestStop(store: Store, stop: Stop): Promise<void> {
  await store.writePlain(STOP_REQUEST, stop);
}

export async function requestedStop(store: Store): Promise<Stop | undefined> {
  const text = (await store.readPlain(STOP_REQUEST).catch(() => undefined))?.toString();
  return STOPS.find((stop) => stop === text);
}

export async function clearStopRequest(store: Store): Promise<void> {
  await store.remove(STOP_REQUEST);
}
