/** The whole report: one file that loads nothing. */
import { createHash } from 'node:crypto';
import type { RunDefinition } from '../data/run/definition.js';
import { CASE, RESULT } from '../data/run/layout.js';
import type { RunResult } from '../data/run/results.js';
import type { Store } from '../data/store/store.js';
import type { Case } from '../model/system/case.js';
import { isReservoir } from '../model/system/system.js';
import { readProgress } from '../runs/progress.js';
import { html, type Content, type Html } from './html.js';
import { inflowsStory } from './inflows.js';
import { languageOf, type Language, type LanguageName } from './language.js';
import { facts, folded, note, type Section, type Story } from './layout.js';
import { qualityStory } from './quality.js';
import { rollStory } from './roll.js';
import { pageScript } from './script.js';
import { STYLE } from './style.js';
import type { Subject } from './subject.js';
import { trainStory } from './train.js';

const STORIES = { roll: rollStory, train: trainStory, quality: qualityStory, inflows: inflowsStory };

/** Some compilers wrap named functions in a call to `__name`. */
const SCRIPT = `const __name = (named) => named;\n(${pageScript.toString()})();`;
const SCRIPT_HASH = createHash('sha256').update(SCRIPT).digest('base64');
const POLICY = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${SCRIPT_HASH}'`;

const verbatim = (tag: string, source: string): Html => ({ markup: `<${tag}>${source}</${tag}>` });

export async function reportPage(store: Store, run: RunDefinition, languageName: LanguageName): Promise<string> {
  const language = languageOf(languageName);
  const { say } = language;
  const study = await store.findJson<Case>(CASE);
  const result = await store.findJson<RunResult>(RESULT);
  const subject: Subject | undefined = study && { store, run, system: study.system, result, language };
  const story: Story = subject
    ? await STORIES[run.command](subject)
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
