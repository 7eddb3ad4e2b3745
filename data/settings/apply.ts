/** What a run's settings do to its case, and what is refused or warned of when the two meet. */
import { withOrdersSetAside } from '../../model/handover.js';
import { fewestYears, LEAST_YEARS, totalOf } from '../../model/inflows/basins.js';
import { checkInflowOptions } from '../../model/inflows/fit.js';
import { usableYears, withSeriesLeftOut } from '../../model/inflows/history.js';
import { assertLinear, assertTrainable } from '../../model/inflows/model.js';
import { historyToFit } from '../../model/inflows/record.js';
import { historyToCompare } from '../../model/inflows/validation.js';
import { InputError } from '../../model/input-error.js';
import { weighsAnyRisk } from '../../model/sddp/problem.js';
import type { Case } from '../../model/system/case.js';
import { withoutFeatures, withoutNegativeInflows } from '../../model/system/features.js';
import { apartFromStart, applyWhatIf, checkDates, warningsAboutWhatIf } from '../../model/system/what-if.js';
import type { Pooling } from '../../model/system/system.js';
import { trainerOf } from '../../model/trainers/trainers.js';
import type { Command, Settings } from './resolve.js';
import type { SettingsRequest } from './schema.js';

/** A case that says nothing of REEs keeps its plants under "deck". */
function poolingOf({ plantMonths }: Settings, { asks }: Case): Pooling | undefined {
  if (plantMonths === 'all' || plantMonths === 'deck') return plantMonths === 'deck' ? asks?.pooling : undefined;
  if (asks?.pooling) return { ...asks.pooling, plantMonths };
  throw new InputError(
    `--plant-months ${plantMonths}: the case gives no prices for the limits of REEs, as a deck does. Add asks.pooling to it, or leave the flag out.`,
  );
}

/** The case as a run trains on it. */
export function applySettings(loaded: Case, settings: Settings): Case {
  const { whatIf, without, cvar, production, basins, physicalFlows, runOfRiverBalance, negativeInflows } = settings;
  const study = applyWhatIf(basins ? { ...loaded, inflows: { ...loaded.inflows, basins } } : loaded, whatIf);
  const pooling = poolingOf(settings, study);
  const risk = cvar === 'off' ? undefined : cvar ? [cvar] : study.system.risk;
  return {
    ...study,
    system: {
      ...withoutFeatures(study.system, without),
      risk,
      headDependent: production === 'planes',
      ...(runOfRiverBalance && { runOfRiverBalance }),
      ...(physicalFlows && { physicalFlows }),
      ...(pooling && { pooling }),
    },
    inflows: negativeInflows === 'zero' ? withoutNegativeInflows(study.inflows) : study.inflows,
  };
}

/** A later deck of a backtest. It keeps its own initial storage, which is the real one. Its LNG orders may be handed to it. */
export function applyToLaterDeck(loaded: Case, settings: Settings): Case {
  const whatIf = apartFromStart(settings.whatIf);
  const study = applySettings(loaded, { ...settings, whatIf });
  return settings.roll?.storage === 'real' ? study : withOrdersSetAside(study);
}

/** Each adds about nine events to the study's one history, which Temporal limits. */
const MOST_TRAININGS_IN_A_STUDY = 2000;

/** Refuses now what would otherwise stop the run hours in. */
export function checkSettings(command: Command, settings: Settings, study: Case): void {
  const { inflows, roll, hasTerminalValue, stages, postStudy } = settings;
  if (command !== 'inflows' && !study.inflows.stated) checkTrainable(command, settings);
  checkInflowOptions(inflows, study.inflows);
  checkDates(settings.whatIf, study.system, stages + postStudy + (roll ? roll.months - 1 : 0));
  if (command === 'inflows') historyToCompare(study.inflows);
  const trainings = (settings.quality?.trees ?? 1) * settings.variants.length;
  if (trainings > MOST_TRAININGS_IN_A_STUDY) {
    throw new InputError(
      `This study has ${trainings} trainings, and the limit is ${MOST_TRAININGS_IN_A_STUDY}. Lower --trees, or split it.`,
    );
  }
  if (settings.stop.gap !== undefined && weighsAnyRisk(study.system)) {
    throw new InputError('--stop-gap: under CVaR a simulated mean is no upper bound. Use --stall, or --cvar off.');
  }
  if (!roll || command === 'backtest') return;
  if (roll.pastInflows === 'case' && study.inflows.past.length === 0) {
    throw new InputError('--past-inflows case: the case gives none. Add inflows.past to it, or leave the flag out.');
  }
  if (hasTerminalValue && roll.models.includes('ree')) {
    throw new InputError('--terminal-run gives cuts on plants, which the ree model cannot use. Leave out one of them.');
  }
  if (hasTerminalValue && roll.months > stages + postStudy) {
    throw new InputError(`--months ${roll.months} goes past the terminal value, after ${stages + postStudy} months.`);
  }
  const years = usableYears(study, roll.months);
  const unusable = roll.series.find((year) => !years.includes(year));
  if (unusable === undefined) {
    checkHoldOut(settings, study);
    return;
  }
  const wayOut = years.length ? `Start from ${years[0]} to ${years[years.length - 1]}, clear of any gap` : 'Add to it';
  throw new InputError(
    `--series ${unusable}: the inflow history has no ${roll.months} unbroken months from then. ${wayOut}, or lower --months.`,
  );
}

/** Curves train under a model that is not linear, but then make no cuts, and so have no bound to speak of. */
function checkTrainable(command: Command, { inflows: { model, cutOff }, policy, stop }: Settings): void {
  const form = { kind: model, cutOff };
  const linear = cutOff ? '--no-cut-off' : 'another --inflow-model';
  assertTrainable(form);
  if (policy !== 'curves') assertLinear(form, 'train a policy of cuts', `Use --policy curves, or ${linear}.`);
  if (command === 'quality') assertLinear(form, 'give the bounds that "quality" compares', `Use ${linear}.`);
  if (stop.stall ?? stop.gap !== undefined)
    assertLinear(form, 'give the bound that --stall and --stop-gap watch', `Use --iterations, or ${linear}.`);
}

function checkHoldOut({ roll, inflows: options }: Settings, { system, inflows }: Case): void {
  if (!roll?.heldOutMonths) return;
  if (inflows.stated || !inflows.history)
    throw new InputError('--hold-out: the case states its inflows, so no model is fitted. Leave it out.');
  for (const series of roll.series) {
    const left = historyToFit(
      inflows.history,
      withSeriesLeftOut(options, system.firstMonth, series, roll.heldOutMonths),
    );
    const years = Math.min(...system.hydros.map((_, plant) => fewestYears(totalOf(left, [plant]))));
    if (years >= LEAST_YEARS) continue;
    throw new InputError(
      `--hold-out: without series ${series}, only ${years} year(s) are left to fit on, and a fit needs ${LEAST_YEARS}. Lower --months, or give more years.`,
    );
  }
}

/** `study` has the settings applied. `request` is what the user gave. */
export function warningsAboutSettings(
  command: Command,
  settings: Settings,
  study: Case,
  request: SettingsRequest = {},
): string[] {
  if (command === 'inflows') return [];
  const { policy, paths, stages, postStudy, hasTerminalValue } = settings;
  const { studyMonths, postStudyMonths } = study.system;
  const warnings = warningsAboutWhatIf(study, settings.whatIf);
  if (study.source !== 'native' && paths !== 'all' && paths < trainerOf(settings).fewestPaths)
    warnings.push(
      `${paths} paths are few for ${policy}, and the water values will be noisy. Give more, or --policy cuts.`,
    );
  if (study.source !== 'native' && settings.inflows.model === 'par' && !settings.inflows.cutOff)
    warnings.push(
      'The par inflow model draws negative inflows, which buy inflow slack and can raise prices many times over. ' +
        'Use --inflow-model positive, or --policy curves with --cut-off.',
    );
  const rest = studyMonths + postStudyMonths - stages;
  const isCutShort = request.stages !== undefined && request.postStudy === undefined;
  if (isCutShort && postStudyMonths > 0 && rest > 0 && postStudy === 0 && !hasTerminalValue) {
    warnings.push(
      `The horizon has ${stages} months and no post-study, so the water left after it is worth nothing, which lowers prices. ` +
        `--post-study ${rest} adds the rest of the case, and --post-study 0 ends this warning.`,
    );
  }
  return warnings;
}
