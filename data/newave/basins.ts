/** The default basins of the Brazilian system. */
import { totalOf } from '../../model/inflows/basins.js';
import { SEASONS, yearly, type Series } from '../../model/inflows/periodic.js';
import type { Basin, History } from '../../model/inflows/record.js';
import { correlation, deviation, mean } from '../../model/statistics/moments.js';
import { cascadeOf } from '../../model/system/cascade.js';
import type { HydroPlant } from '../../model/system/system.js';

/** The last plants of each basin. */
const OUTLETS: Readonly<Record<string, readonly number[]>> = {
  Grande: [18],
  Paranaíba: [33],
  Tietê: [42, 43, 119],
  Paraná: [46],
  Paranapanema: [63],
  Itaipu: [66],
  Iguaçu: [82, 83],
  Uruguai: [95, 103],
  Jacuí: [99, 114],
  'Paraíba do Sul': [130, 133],
  'Doce-Piracicaba': [144],
  Paraguai: [195, 278, 281, 305],
  'São Francisco': [178],
  Jequitinhonha: [154, 189],
  Parnaíba: [190],
  'Alto Tocantins': [261],
  'Baixo Tocantins': [275],
  Madeira: [287],
  'Teles Pires': [229, 230],
  Xingu: [288, 314],
  'Amazonas Norte': [277, 284, 286],
};
const NAMES = Object.keys(OUTLETS);
/** Its incremental inflow behaves like no other, so no river joins it. */
const KEPT_APART = 'Itaipu';

interface Group {
  readonly name: string;
  /** The code of its river's last plant, if it has none of the outlets. */
  readonly mouth?: number;
  readonly plants: readonly number[];
  readonly meanM3s: number;
  readonly anomalies: Series;
}

/**
 * A plant belongs to the first outlet at or below it. Rivers with no outlet are basins of their own while that makes no
 * more basins than have names; otherwise the smallest joins the basin that it correlates best with.
 */
export function defaultBasins(hydros: readonly HydroPlant[], history: History): Basin[] {
  let groups = riversOf(hydros).map(({ plants, ...label }) => groupOf(history, label, plants));
  while (groups.length > NAMES.length) {
    const [smallest] = groups
      .filter(({ mouth }) => mouth !== undefined)
      .sort((a, b) => a.meanM3s - b.meanM3s || Number(a.mouth) - Number(b.mouth));
    const { group: best } = groups
      .filter((group) => group !== smallest && group.name !== KEPT_APART)
      .map((group) => ({ group, score: correlation(group.anomalies, smallest.anomalies) }))
      .reduce((a, b) => (b.score > a.score ? b : a));
    const merged = groupOf(history, best, [...best.plants, ...smallest.plants]);
    groups = groups.filter((group) => group !== smallest).map((group) => (group === best ? merged : group));
  }
  return groups.map(({ name, plants }) => ({
    name,
    plants: plants.toSorted((a, b) => a - b).map((i) => hydros[i].code),
  }));
}

function riversOf(hydros: readonly HydroPlant[]): Pick<Group, 'name' | 'mouth' | 'plants'>[] {
  const { downstream } = cascadeOf(hydros);
  const homeOf = (plant: number): string | number =>
    NAMES.find((name) => OUTLETS[name].includes(hydros[plant].code)) ??
    (downstream[plant] < 0 ? plant : homeOf(downstream[plant]));
  const homes = hydros.map((_, plant) => homeOf(plant));
  return [...NAMES, ...hydros.keys()]
    .filter((home) => homes.includes(home))
    .map((home) => ({
      ...(typeof home === 'string' ? { name: home } : { name: hydros[home].name, mouth: hydros[home].code }),
      plants: [...homes.keys()].filter((plant) => homes[plant] === home),
    }));
}

function groupOf(history: History, { name, mouth }: Pick<Group, 'name' | 'mouth'>, plants: readonly number[]): Group {
  const total = totalOf(history, plants);
  const bySeason = SEASONS.map((season) => yearly(total, season));
  const [means, deviations] = [bySeason.map(mean), bySeason.map(deviation)];
  const anomalies = total.map((flow, month) => (flow - means[month % 12]) / (deviations[month % 12] || 1));
  return { name, mouth, plants, meanM3s: mean(total), anomalies };
}
