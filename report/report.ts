/** The whole report: one file that loads nothing. */
import { readDefinition, type RunDefinition } from '../data/run/definition.js';
import { CASE, REPORT, RESULT } from '../data/run/layout.js';
import { writeOutput } from '../data/run/manifest.js';
import type { RunResult } from '../data/run/results.js';
import { Store } from '../data/store/store.js';
import { InputError } from '../model/input-error.js';
import type { Case } from '../model/system/case.js';
import { isReservoir } from '../model/system/system.js';
import { readProgress } from '../runs/progress.js';
import { languageOf, LANGUAGES, type Language, type LanguageName } from './language.js';
import {
  facts,
  folded,
  html,
  note,
  type Content,
  type Html,
  type Section,
  type Story,
  type Subject,
} from './layout.js';
import { pageScript } from './script.js';
import { STYLE } from './style.js';
import { createHash } from 'node:crypto';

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
  return { path: await writeOutput(store, out ?? store.locate(REPORT), await reportPage(store, run, lang)) };
}

/** Each is loaded when it is needed, since the charting libraries are slow to load. */
const STORIES = {
  roll: async () => (await import('./roll.js')).rollStory,
  train: async () => (await import('./train.js')).trainStory,
  quality: async () => (await import('./quality.js')).qualityStory,
  inflows: async () => (await import('./inflows.js')).inflowsStory,
};

/** Some compilers wrap named functions in a call to `__name`. */
const SCRIPT = `const __name = (named) => named;\n(${pageScript.toString()})();`;
const SCRIPT_HASH = createHash('sha256').update(SCRIPT).digest('base64');
const POLICY = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${SCRIPT_HASH}'`;

const verbatim = (tag: string, source: string): Html => ({ markup: `<${tag}>${source}</${tag}>` });

async function reportPage(store: Store, run: RunDefinition, languageName: LanguageName): Promise<string> {
  const language = languageOf(languageName);
  const { say } = language;
  const study = await store.findJson<Case>(CASE);
  const result = await store.findJson<RunResult>(RESULT);
  const subject: Subject | undefined = study && { store, run, system: study.system, result, language };
  const story: Story = subject
    ? await STORIES[run.command]().then((tell) => tell(subject))
    : { answer: say('The case is not loaded yet.', 'O caso ainda não foi carregado.'), sections: [] };
  const kind = {
    roll: say('Rolling horizon', 'Horizonte rolante'),
    train: say('Policy', 'Política'),
    quality: say('Policy quality', 'Qualidade da política'),
    inflows: say('Inflow model', 'Modelo de afluências'),
  }[run.command];
  const name = study?.system.name ?? run.entry;
  const sections = [...story.sections, aboutSection(language, run, study)].filter(({ content }) => content);
  const head = html`<meta charset="utf-8" /><meta name="viewport" content="width=device-width, initial-scale=1" />
    <meta http-equiv="Content-Security-Policy" content="${POLICY}" /><link rel="icon" href="data:," />
    <title>${name} · ${kind} · Cascata</title>${verbatim('style', STYLE)}`;
  const header = html`<h1>${name} <span>· ${kind} · ${language.month(run.firstMonth)}</span></h1>
    <p class="answer">${story.answer}</p>
    ${!result && (await unfinished(language, store, run))}${story.summary}
    <nav>${sections.map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav>`;
  const main = sections.map(
    ({ id, title, content }) =>
      html`<section id="${id}">
        <h2>${title}</h2>
        ${content}
      </section>`,
  );
  return html`<!doctype html>
    <html lang="${language.locale}">
      <head>
        ${head}
      </head>
      <body>
        <header>${header}</header>
        <main>${main}</main>
        ${verbatim('script', SCRIPT)}
      </body>
    </html>`.markup;
}

async function unfinished({ say }: Language, store: Store, run: RunDefinition): Promise<Content> {
  const { unit, done, total } = await readProgress(store, run);
  const units = { months: 'meses', trees: 'árvores', iterations: 'iterações', scenarios: 'cenários' };
  const count =
    run.command === 'inflows' || total === undefined
      ? ''
      : `: ${done} ${say('of', 'de')} ${total} ${say(unit, units[unit])}`;
  return html`<p class="warning">${say('This run is not finished', 'Esta execução não terminou')}${count}.</p>`;
}

function aboutSection({ say }: Language, run: RunDefinition, study?: Case): Section {
  const { hydros = [], thermals = [] } = study?.system ?? {};
  const [plants, reservoirs] = [hydros.length, hydros.filter(isReservoir).length];
  const settings = Object.entries<unknown>(run.request).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}: ${JSON.stringify(value)}`,
  );
  const ignored = study?.ignored ?? [];
  return {
    id: 'about',
    title: say('About this run', 'Sobre esta execução'),
    content: [
      facts([
        [say('Case', 'Caso'), run.source.split(/[\\/]/).at(-1) ?? ''],
        plants + thermals.length > 0 && [
          say('Plants', 'Usinas'),
          say(
            `${plants} hydro, ${reservoirs} with a reservoir; ${thermals.length} thermal`,
            `${plants} hidrelétricas, ${reservoirs} com reservatório; ${thermals.length} térmicas`,
          ),
        ],
        [say('Settings given', 'Parâmetros informados'), settings.join('; ') || say('none', 'nenhum')],
        [say('Begun', 'Início'), `${run.createdAt.slice(0, 16).replace('T', ' ')} UTC`],
        [say('Versions', 'Versões'), `Cascata ${run.versions.cascata}, HiGHS ${run.versions.highs}`],
      ]),
      ignored.length > 0 &&
        folded(
          `${say('Input that the model leaves out', 'Dados que o modelo não usa')} (${ignored.length})`,
          ignored.map(note),
        ),
    ],
  };
}
