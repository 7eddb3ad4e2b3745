import { readDefinition } from '../data/run/definition.js';
import { REPORT } from '../data/run/layout.js';
import { writeOutput } from '../data/run/manifest.js';
import { Store } from '../data/store/store.js';
import { InputError } from '../model/input-error.js';
import { LANGUAGES, type LanguageName } from './language.js';

export interface ReportOptions {
  /** English by default. */
  readonly lang?: LanguageName;
  /** report.html in the run folder by default. */
  readonly out?: string;
}

/** Writes a run's HTML report, whether or not the run is finished. */
export async function report(folder: string, { lang = 'en', out }: ReportOptions = {}): Promise<{ path: string }> {
  if (!LANGUAGES.includes(lang))
    throw new InputError(`The report has no language "${lang}". Use ${LANGUAGES.join(' or ')}.`);
  const store = new Store(folder);
  const run = await readDefinition(store);
  // The charting libraries are slow to load.
  const { reportPage } = await import('./page.js');
  return { path: await writeOutput(store, out ?? store.locate(REPORT), await reportPage(store, run, lang)) };
}
