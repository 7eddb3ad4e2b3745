/** What a command finds or makes in its run folder. All checks come first, so that a refusal changes nothing. */
import { randomUUID } from 'node:crypto';
import { dirname, resolve } from 'node:path';
import { PLANNERS } from '../activities/roll/planners.js';
import { modelRecord } from '../activities/study/tasks.js';
import { checkedPathCount } from '../activities/training/problem.js';
import { checkReading, loadWithFiles, type LoadedCase } from '../data/load.js';
import { publicationNotice } from '../data/newave/publications.js';
import { readControl } from '../data/run/control.js';
import { findDefinition, readDefinition, readingOf, type RunDefinition } from '../data/run/definition.js';
import { CASE, CONTROL, LOG, modelFile, RESULT, RUN, TERMINAL_CUTS } from '../data/run/layout.js';
import { hashedUnder } from '../data/run/manifest.js';
import { terminalCutsFrom } from '../data/run/terminal.js';
import { applySettings, checkSettings, warningsAboutSettings } from '../data/settings/apply.js';
import { conflicts, continued, furtherIn, type Further } from '../data/settings/continuation.js';
import { resolveSettings, type Command, type Settings } from '../data/settings/resolve.js';
import type { SettingsRequest } from '../data/settings/schema.js';
import { sha256 } from '../data/store/files.js';
import type { Store } from '../data/store/store.js';
import { releaseOf, VERSION } from '../data/version.js';
import { fitInflowModel } from '../model/inflows/fit.js';
import type { InflowModel } from '../model/inflows/model.js';
import { sampleOpenings } from '../model/inflows/tree.js';
import { InputError } from '../model/input-error.js';
import { highsVersion } from '../model/stage/highs.js';
import type { Case } from '../model/system/case.js';
import { warningsAbout } from '../model/system/plausibility.js';
import { isLockFile } from '../workers/lock.js';
import {
  inputFiles,
  isCaseOf,
  keptCase,
  loadIfPossible,
  predatesReader,
  runCase,
  sourceName,
  type CaseSource,
} from './inputs.js';
import type { Rehearsal, Work } from './size.js';

export interface PreparedRun {
  /** What the folder held when it was checked, and what it is to hold. */
  readonly found?: RunDefinition;
  readonly run: RunDefinition;
  /** The inputs, by path in the folder, as far as their sources still give them. */
  readonly originals: () => Promise<ReadonlyMap<string, Uint8Array>>;
  readonly warnings: readonly string[];
  /** What the command asks for that the folder's run did not, for an estimate of its size. */
  readonly work?: Work;
}

/** The folder holds a run that the command does not repeat. */
class OtherRun extends InputError {}

export async function prepareCommand(store: Store, command: Command, source: CaseSource, request: SettingsRequest) {
  const found = await findDefinition(store);
  if (found) {
    try {
      return await repeat(store, found, command, source, request);
    } catch (error) {
      if (!(error instanceof OtherRun) || (await holdsWork(store, found))) throw error;
      const begun = await begin(command, source, request);
      return {
        ...begun,
        found,
        warnings: [`${store.folder} held another run with no results. This one takes its place.`, ...begun.warnings],
      };
    }
  }
  const foreign = (await store.list('.')).filter((name) => !isLockFile(name) && name !== dirname(LOG));
  if (foreign.includes(RUN)) await readDefinition(store);
  if (foreign.length > 0) {
    throw new InputError(
      `${store.folder} is not a run folder, and holds ${foreign[0]}. Give --out a new or empty one.`,
    );
  }
  return begin(command, source, request);
}

export async function prepareResume(store: Store, further: Further = {}): Promise<PreparedRun> {
  const found = await readDefinition(store);
  const reading = { ...readingOf(found), publication: found.request.publication };
  return goOn(store, found, further, () => loadIfPossible(found.source, reading));
}

/** Fits the models and counts the paths without storing anything, so that what a step would refuse is refused now. */
function rehearse(command: Command, settings: Settings, study: Case): Rehearsal {
  const { roll, variants, stages, postStudy, paths, sampling } = settings;
  const model = fitInflowModel(study, settings.inflows);
  const trees = roll
    ? roll.models.map((name) => PLANNERS[name].rehearse(study, settings, roll, model))
    : variants.map(({ openings }) => [{ model, openings, stages: stages + postStudy }]);
  if (paths !== 'all' || command === 'inflows') return { study, model, trees };
  const known = !roll && study.inflows.firstMonthM3s ? 1 : 0;
  for (const tree of trees.flat()) {
    let count = 1;
    for (let t = known; t < tree.stages && count < Infinity; t++) {
      const request = { count: tree.openings, sampling, key: [] };
      // A case that states its openings has as many as it states.
      count *= study.inflows.stated
        ? sampleOpenings(tree.model, study.system.firstMonth + t, request).probability.length
        : tree.openings;
    }
    checkedPathCount(count);
  }
  return { study, model, trees };
}

/** Stores what the first two steps would, which spares them reading the case and fitting its model again. */
export async function keepRehearsal(store: Store, { study, model }: Rehearsal): Promise<void> {
  await store.writeJson(CASE, study);
  await store.writeJson(modelFile('plants'), modelRecord(study, model));
}

/** What a run stores before its first solve. */
const isPreparation = (path: string, run: RunDefinition) =>
  path in run.inputs || path === CASE || /^models\/|\/(problem\.json|tree\.arrow)$/.test(path);

/** Whether anything has been solved, or still may be by the workers of a service. */
async function holdsWork(store: Store, run: RunDefinition): Promise<boolean> {
  const control = await readControl(store);
  if (control?.service && control.state === 'running') return true;
  return (await hashedUnder(store)).some((path) => !isPreparation(path, run));
}

/** Removes a run that has no results, and leaves any file that is not its own. Only while the folder is held. */
export async function clearForAnotherRun(store: Store, run: RunDefinition): Promise<void> {
  if (await holdsWork(store, run))
    throw new InputError(`Another command has just worked in ${store.folder}. Try again.`);
  for (const path of [...(await hashedUnder(store)), CONTROL]) await store.remove(path);
}

/** `fitted` spares another fit, where the inflow model is at hand. */
async function filesOf(loaded: LoadedCase, { terminalRun }: SettingsRequest, settings: Settings, fitted?: InflowModel) {
  const files = inputFiles(loaded);
  if (terminalRun === undefined) return files;
  const study = applySettings(loaded.study, settings);
  const model = fitted ?? fitInflowModel(study, settings.inflows);
  return files.set(TERMINAL_CUTS, await terminalCutsFrom(terminalRun, study, model, settings));
}

const withFullPaths = ({ terminalRun, ...request }: SettingsRequest): SettingsRequest =>
  terminalRun === undefined ? request : { ...request, terminalRun: resolve(terminalRun) };

export async function begin(command: Command, source: CaseSource, asked: SettingsRequest): Promise<PreparedRun> {
  const loaded = loadWithFiles(source, asked);
  checkReading(loaded, asked);
  const request = withFullPaths(asked);
  const settings = resolveSettings(command, request, loaded.study);
  const study = applySettings(loaded.study, settings);
  checkSettings(command, settings, study);
  const work = rehearse(command, settings, study);
  const files = await filesOf(loaded, request, settings, work.model);
  const run: RunDefinition = {
    id: randomUUID(),
    command,
    createdAt: new Date().toISOString(),
    versions: { cascata: VERSION, highs: await highsVersion() },
    source: sourceName(source),
    entry: loaded.entry,
    inputs: Object.fromEntries([...files].map(([path, bytes]) => [path, sha256(bytes)])),
    firstMonth: study.system.firstMonth,
    request,
    settings,
  };
  const { length } = study.ignored;
  const ignored =
    length > 0 ? [`The model leaves out ${length} things in the input. "cascata inspect" lists them.`] : [];
  const publication = loaded.publication ? [publicationNotice(loaded.publication)] : [];
  const warnings = [
    ...publication,
    ...warningsAbout(study),
    ...warningsAboutSettings(command, settings, study),
    ...ignored,
  ];
  return { run, originals: () => Promise.resolve(files), warnings, work };
}

/** An unfinished run goes on from its own copy, whatever has become of its source. */
async function repeat(
  store: Store,
  found: RunDefinition,
  command: Command,
  source: CaseSource,
  asked: SettingsRequest,
) {
  const refuse = (cause: string) =>
    new OtherRun(`${store.folder} ${cause}.\nUse another --out, or "cascata resume" to go on with the run as it was.`);
  if (found.command !== command) throw refuse(`holds a run of "cascata ${found.command}"`);
  const isSamePath = typeof source === 'string' && sourceName(source) === found.source;
  const reading = { ...readingOf(found), publication: asked.publication };
  const loaded = isSamePath ? loadIfPossible(source, reading) : loadWithFiles(source, reading);
  const isSameCase = loaded !== undefined && isCaseOf(found, loaded);
  if (!isSameCase && !isSamePath) throw refuse(`holds a run of another case, ${found.source}`);
  if (!isSameCase && asked.publication !== found.request.publication) {
    const [was, now] = [found.request, asked].map(({ publication }) => publication ?? 'not given');
    throw refuse(`holds a run of another publication: --publication was ${was} and is now ${now}`);
  }
  if (!isSameCase && loaded && (await store.find(RESULT))) throw refuse(`was finished before ${found.source} changed`);
  if (!isSameCase && loaded && !(await holdsWork(store, found)))
    throw refuse(`was begun before ${found.source} changed`);

  const request = withFullPaths(asked);
  const stored = !isSameCase && predatesReader(found) ? await store.findJson<Case>(CASE) : undefined;
  const study = () => (isSameCase ? loaded.study : (stored ?? keptCase(store, found)));
  // What was not given meant the defaults of the version that began the run.
  const unasked = found.settings.physicalFlows
    ? {}
    : {
        ...readingOf(found),
        policy: 'cuts' as const,
        inflowModel: found.settings.inflows.model,
      };
  const differences = conflicts(found, request, (each) => resolveSettings(command, { ...unasked, ...each }, study()));
  if (differences.length > 0) throw refuse(`holds a run with other settings: ${differences.join('; ')}`);
  const warnings = isSameCase ? [] : [`${found.source} has changed or gone. The run goes on with its own copy.`];
  const prepared = await goOn(store, found, furtherIn(command, request), () => loaded);
  return { ...prepared, warnings: [...prepared.warnings, ...warnings] };
}

async function goOn(
  store: Store,
  found: RunDefinition,
  further: Further,
  load: () => LoadedCase | undefined,
): Promise<PreparedRun> {
  const run = continued(found, further);
  let work: Work | undefined;
  if (run !== found) {
    const study = await runCase(store, found);
    if (run.settings.roll?.months !== found.settings.roll?.months) checkSettings(run.command, run.settings, study);
    work = rehearse(run.command, run.settings, study);
  }
  const originals = async () => {
    const loaded = load();
    return loaded
      ? filesOf(loaded, run.request, run.settings).catch(() => inputFiles(loaded))
      : new Map<string, never>();
  };
  const begunBy = found.versions.cascata;
  const upgraded = `Cascata ${begunBy} began this run. What ${VERSION} adds to it may differ from what that would have.`;
  return { found, run, originals, work, warnings: releaseOf(begunBy) === releaseOf(VERSION) ? [] : [upgraded] };
}
