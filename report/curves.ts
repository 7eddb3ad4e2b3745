/** The main water-value curves: those of stored energy, and of the few rivers that matter most. */
import { plantsModel } from '../data/export/operated.js';
import type { ModelRecord } from '../data/run/records.js';
import type { Ref } from '../data/store/store.js';
import { unpackCurves } from '../model/future-cost/curves/curves.js';
import { profilesOf, type Profile } from '../model/future-cost/curves/profiles.js';
import type { PolicyRow } from '../model/future-cost/cuts/stored.js';
import { lagsFrom } from '../model/inflows/model.js';
import { chart, type Series } from './charts.js';
import type { Language } from './language.js';
import { grid, note, type Content, type Section, type Subject } from './layout.js';
import { colourOf } from './style.js';
import { causeTerm } from './terms.js';

const RIVERS_SHOWN = 4;
/** Of a training's first year. */
const STAGES_SHOWN = [0, 3, 6, 9];

/** A line for each profile, with a dot where its month ended. */
function profileChart(language: Language, title: string, unit: string, profiles: readonly Profile[]): Content {
  const series = profiles.flatMap(({ steps, ended, ...cause }, i): Series[] => {
    const look = { name: language.say(...causeTerm(cause)), colour: colourOf(i) };
    const points = steps.flatMap(({ upTo, value }, k) =>
      [k > 0 ? steps[k - 1].upTo : 0, upTo].map((fraction) => [100 * fraction, value] as const),
    );
    const line = { ...look, as: 'steps', points } as const;
    if (ended === undefined) return [line];
    const { value } = steps.find(({ upTo }) => ended <= upTo) ?? steps[steps.length - 1];
    return [{ ...look, as: 'dots', points: [[100 * ended, value]] }, line];
  });
  // A chart has no legend for a single line.
  const named = profiles.length === 1 ? `${title}: ${series[0].name}` : title;
  return chart(language, { title: named, x: { label: language.say('% full', '% do máximo') }, y: unit, series });
}

export function curveCharts(language: Language, profiles: readonly Profile[], when = ''): Content[] {
  const { say } = language;
  const of = (...kinds: string[]) => profiles.filter(({ kind }) => kinds.includes(kind));
  return [
    profileChart(
      language,
      say('Value of stored energy', 'Valor da energia armazenada') + when,
      'R$/MWh',
      of('system', 'region', 'submarket'),
    ),
    profileChart(
      language,
      say('Value of water in the main rivers', 'Valor da água nos principais rios') + when,
      'R$/hm³',
      of('river').slice(0, RIVERS_SHOWN),
    ),
  ];
}

export const howCurvesAdd = ({ say }: Language): string =>
  say(
    "A reservoir's water is worth the sum of the curves that it belongs to. Energy counts only as far as it is likely to be used, not spilled.",
    'A água de um reservatório vale a soma das curvas a que ele pertence. A energia conta apenas na medida em que deve ser aproveitada, e não vertida.',
  );

function profilesAfterMeanInflows({ system, inflowModel }: ModelRecord, { t, learned }: PolicyRow): Profile[] {
  const lags = lagsFrom(inflowModel, system.firstMonth + t + 1, () => undefined);
  return learned?.length ? profilesOf(system, unpackCurves(learned), lags) : [];
}

export async function curvesSection({ store, system, language }: Subject, policy: Ref): Promise<Section> {
  const { say } = language;
  const model = await plantsModel(store);
  const months: { name: string; profiles: Profile[] }[] = [];
  for await (const row of store.rows<PolicyRow>(policy)) {
    if (!STAGES_SHOWN.includes(row.t)) continue;
    months.push({ name: language.month(system.firstMonth + row.t), profiles: profilesAfterMeanInflows(model, row) });
  }
  const ofSystem = months.flatMap(({ name, profiles }) =>
    profiles.filter(({ kind }) => kind === 'system').map((profile) => ({ ...profile, kind: 'season', name })),
  );
  const charts = [
    profileChart(
      language,
      say('Value of system energy, by month', 'Valor da energia do sistema, por mês'),
      'R$/MWh',
      ofSystem,
    ),
    ...curveCharts(language, months[0].profiles, `, ${months[0].name}`),
  ];
  const when = say('At the end of each month, after average inflows.', 'Ao fim de cada mês, após afluências médias.');
  return {
    id: 'curves',
    title: say('Water values', 'Valores da água'),
    content: charts.some(Boolean) && [note(`${when} ${howCurvesAdd(language)}`), grid(charts)],
  };
}
