import { readMonth } from '../data/run/decisions.js';
import { readDefinition } from '../data/run/definition.js';
import { writeOutput } from '../data/run/manifest.js';
import { Store } from '../data/store/store.js';
import { lpFile } from '../model/audit/lp-file.js';
import { InputError } from '../model/input-error.js';
import { indexByReference, type Named, type Reference } from '../model/system/names.js';
import { planeFitErrors, type PlaneFitError } from '../model/system/planes.js';
import { auditMonth, ownThread, type MonthAudit } from './audit-month.js';
import { chooseMonth, type LaneChoice } from './month-choice.js';

export interface AuditOptions extends LaneChoice {
  /** As in "2018-07". */
  readonly month: string;
  /** A name or a code. Hydro plants come first; "thermal:24" names a thermal plant. */
  readonly plant?: Reference;
  /** A file to write the month's LP to. */
  readonly lp?: string;
}

export interface Audit extends MonthAudit {
  readonly notice?: string;
  /** When one was asked for. The lists of plants, limits and slack then hold only its entries. */
  readonly plant?: string;
  readonly planeFit: readonly PlaneFitError[];
  readonly lp?: string;
}

/** Why one month of a roll was dispatched as it was. The run may be under way. */
export async function audit(folder: string, options: AuditOptions): Promise<Audit> {
  const store = new Store(folder);
  const run = await readDefinition(store);
  const { lane, t, notice } = await chooseMonth(store, run, options.month, options);
  const month = await readMonth(store, run, lane, t);
  const { audit: found, dispatch } = await auditMonth(await ownThread(store), run, month);
  const planeFit = found.headDependent ? planeFitErrors(dispatch.stage.system, month.t) : [];
  const whole: Audit = { notice, ...found, planeFit };
  const result = options.plant === undefined ? whole : ofPlant(whole, String(options.plant));
  return options.lp === undefined ? result : { ...result, lp: await writeOutput(store, options.lp, lpFile(dispatch)) };
}

function ofPlant(whole: Audit, reference: string): Audit {
  const [, kind = '', text] = /^(?:(hydro|thermal):)?(.*)$/s.exec(reference) as (string | undefined)[];
  const find = (plants: readonly Named[]) => plants[indexByReference('plant', plants)(text ?? '')];
  let plant: Named;
  try {
    plant = find(kind === 'thermal' ? whole.thermals : whole.hydros);
  } catch (error) {
    if (kind || !(error instanceof InputError)) throw error;
    plant = find([...whole.hydros, ...whole.thermals]);
  }
  const hydros = whole.hydros.filter((each) => each === plant);
  const isOwn = (name: string) => hydros.length > 0 && name === plant.name;
  return {
    ...whole,
    plant: plant.name,
    hydros,
    thermals: whole.thermals.filter((each) => each === plant),
    limits: whole.limits.filter(({ subject }) => isOwn(subject)),
    slack: whole.slack.filter(({ subject }) => isOwn(subject)),
    transfers: whole.transfers.filter(({ from, to }) => isOwn(from) || isOwn(to)),
    outflowRules: whole.outflowRules.filter(({ name }) => isOwn(name)),
    changes: whole.changes.filter(({ name }) => name === plant.name),
    planeFit: whole.planeFit.filter(({ name }) => isOwn(name)),
  };
}
