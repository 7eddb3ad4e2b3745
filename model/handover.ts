/**
 * From one month's deck to the next, which is another system: the state goes forward by plant code, and the inflow that
 * the later deck reports goes back. Whatever does not carry over as it is becomes a `Change`.
 */
import { carriedLayout, usefulVolumesHm3 } from './state.js';
import { totalOf } from './inflows/basins.js';
import { yearly } from './inflows/periodic.js';
import { baseMw } from './stage/constraints/thermals.js';
import { mean } from './statistics/moments.js';
import { sum } from './sum.js';
import { at, seasonOf } from './system/calendar.js';
import { cascadeOf, sumUpstream } from './system/cascade.js';
import type { Case } from './system/case.js';
import type { Named } from './system/names.js';
import { isReservoir, stores, type HydroPlant, type System } from './system/system.js';

export interface Change extends Named {
  /**
   * `merged`: it takes the place of the reservoirs in `from`, and is as full as they were. `resized`: its useful volume is
   * another. `clipped`: the water handed on does not fit it. `order`: what was ordered does not fit the plant's limits.
   * `estimated`: the next deck lacks it, so its inflow is inferred from its river's.
   */
  readonly kind: 'entered' | 'left' | 'merged' | 'resized' | 'clipped' | 'order' | 'estimated';
  readonly plant: 'hydro' | 'thermal';
  readonly from?: readonly string[];
  /** In hm³ for a reservoir, and in mean MW for an order. */
  readonly before?: number;
  readonly after?: number;
}

const usefulHm3 = ({ maxVolumeHm3, minVolumeHm3 }: HydroPlant) => maxVolumeHm3 - minVolumeHm3;
const byCode = <T extends Named>(list: readonly T[]) => new Map(list.map((each) => [each.code, each]));
const within = (value: number, most: number) => Math.max(0, Math.min(most, value));
const change = (kind: Change['kind'], plant: Change['plant'], { code, name }: Named, rest = {}): Change => ({
  kind,
  plant,
  code,
  name,
  ...rest,
});

/** In hm³ or MW: a difference under this is a deck's rounding. */
const NOTICEABLE = 0.01;

/**
 * A later deck states the LNG that was really ordered. A backtest has its own orders, so the deck's are set aside, and
 * all that is above the plant's minimum becomes part of the state.
 */
export function withOrdersSetAside(study: Case): Case {
  const { thermals } = study.system;
  const ordersSetAside = thermals.flatMap(({ code, committedMw }) =>
    committedMw?.length ? { code, committedMw } : [],
  );
  const atMinimum = thermals.map((plant) => ({
    ...plant,
    committedMw: plant.committedMw?.map((blocks, t) => blocks.map(() => at(plant.minMw, t))),
  }));
  return { ...study, system: { ...study.system, thermals: atMinimum }, ordersSetAside };
}

/** Reservoirs that leave and enter in one reach are the same water if their useful volumes are this near. */
const SAME_VOLUME = 0.05;

/** The nearest plant below that both systems have. Undefined where the river meets none. */
function commonPlantBelow(plant: HydroPlant, own: Map<number, HydroPlant>, other: Map<number, HydroPlant>) {
  let below = plant.downstream;
  while (below !== undefined && !other.has(below)) below = own.get(below)?.downstream;
  return below;
}

/**
 * Reservoirs that go by other codes in the later system. Those that leave a reach are matched with those that enter it,
 * or else with a neighbour that has grown by their volume. One code for another is no merger: it is another plant.
 */
function mergers(from: System, to: System): { old: HydroPlant[]; merged: HydroPlant[] }[] {
  const [before, after] = [byCode(from.hydros), byCode(to.hydros)];
  const leaving = from.hydros.filter((plant) => stores(plant, 0) && !after.has(plant.code));
  const entering = to.hydros.filter((plant) => stores(plant, 0) && !before.has(plant.code));
  const volumeOf = (plants: readonly HydroPlant[]) => sum(plants.map(usefulHm3));
  return [...new Set(leaving.map((plant) => commonPlantBelow(plant, before, after)))].flatMap((reach) => {
    const gone = leaving.filter((plant) => commonPlantBelow(plant, before, after) === reach);
    const candidates = [
      { old: gone, merged: entering.filter((plant) => commonPlantBelow(plant, after, before) === reach) },
    ];
    for (const plant of from.hydros) {
      const around = [reach ?? [], gone.map(({ code }) => code)].flat();
      const isNeighbour = plant.code === reach || around.some((code) => code === plant.downstream);
      const grown = after.get(plant.code);
      if (isNeighbour && grown && usefulHm3(grown) > usefulHm3(plant) + volumeOf(gone) / 2)
        candidates.push({ old: [...gone, plant], merged: [grown] });
    }
    const isSame = ({ old, merged }: (typeof candidates)[number]) =>
      old.length + merged.length > 2 && Math.abs(volumeOf(merged) / volumeOf(old) - 1) <= SAME_VOLUME;
    return candidates.find(isSame) ?? [];
  });
}

/** By plant of `to`. A reservoir keeps its water, dead volume included, and one that is new starts as its deck says. */
function carriedVolumesHm3(from: System, carriedOut: readonly number[], to: System, changes: Change[]): number[] {
  const leftHm3 = usefulVolumesHm3(carriedLayout(from), carriedOut);
  const heldHm3 = (plant: HydroPlant) => leftHm3[from.hydros.indexOf(plant)];
  const [before, after, groups] = [byCode(from.hydros), byCode(to.hydros), mergers(from, to)];
  const volumes = to.hydros.map((plant) => {
    const [was, group] = [before.get(plant.code), groups.find(({ merged }) => merged.includes(plant))];
    if (group) {
      changes.push(change('merged', 'hydro', plant, { from: group.old.map(({ name }) => name) }));
      return (usefulHm3(plant) * sum(group.old.map(heldHm3))) / sum(group.old.map(usefulHm3));
    }
    if (!was || !stores(was, 0) || (isReservoir(plant) && !stores(plant, 0))) {
      if (!was || stores(plant, 0)) changes.push(change('entered', 'hydro', plant));
      return plant.initialVolumeHm3 - plant.minVolumeHm3;
    }
    if (Math.abs(plant.minVolumeHm3 - was.minVolumeHm3) + Math.abs(plant.maxVolumeHm3 - was.maxVolumeHm3) > NOTICEABLE)
      changes.push(change('resized', 'hydro', plant, { before: usefulHm3(was), after: usefulHm3(plant) }));
    const handedHm3 = heldHm3(was) + (was.minVolumeHm3 - plant.minVolumeHm3);
    const keptHm3 = within(handedHm3, usefulHm3(plant));
    if (Math.abs(keptHm3 - handedHm3) > NOTICEABLE) {
      const [handed, kept] = [handedHm3, keptHm3].map((hm3) => hm3 + plant.minVolumeHm3);
      changes.push(change('clipped', 'hydro', plant, { before: handed, after: kept }));
    }
    return keptHm3;
  });
  for (const plant of from.hydros) {
    if (!after.has(plant.code) && !groups.some(({ old }) => old.includes(plant)))
      changes.push(change('left', 'hydro', plant));
  }
  return volumes;
}

/** By thermal plant of `to`, then by month and block: MW above its minimum. Where no order was handed on, the deck's holds. */
function carriedOrdersMw(from: System, carriedOut: readonly number[], to: Case, changes: Change[]): number[][] {
  const { commitment } = carriedLayout(from);
  const { thermals, blockShares } = to.system;
  const meanOf = (fractions: readonly number[], mw: readonly number[]) => sum(mw.map((each, b) => each * fractions[b]));
  const orders = thermals.map((plant) => {
    const index = from.thermals.findIndex(({ code }) => code === plant.code);
    if (index < 0) changes.push(change('entered', 'thermal', plant));
    const decks = to.ordersSetAside?.find(({ code }) => code === plant.code)?.committedMw ?? [];
    return decks.flatMap((stated, t) => {
      let orderedMw = stated;
      if (index >= 0 && t < (from.thermals[index].committedMw?.length ?? 0)) {
        const fractions = at(from.blockShares, t + 1);
        const first = commitment[index] + t * fractions.length;
        const own = fractions.map((_, block) => baseMw(from.thermals[index], t + 1, block) + carriedOut[first + block]);
        orderedMw = own.length === stated.length ? own : stated.map(() => meanOf(fractions, own));
      }
      const [minMw, maxMw] = [at(plant.minMw, t), at(plant.maxMw, t)];
      const aboveMw = orderedMw.map((mw) => within(mw - minMw, maxMw - minMw));
      const [before, after] = [meanOf(at(blockShares, t), orderedMw), minMw + meanOf(at(blockShares, t), aboveMw)];
      if (Math.abs(before - after) > NOTICEABLE) changes.push(change('order', 'thermal', plant, { before, after }));
      return aboveMw;
    });
  });
  const staying = byCode(thermals);
  for (const plant of from.thermals) if (!staying.has(plant.code)) changes.push(change('left', 'thermal', plant));
  return orders;
}

/** What the first month of `to` begins with, after that of `from` ended with `carriedOut`. Floors are matched by name. */
export function carryInto(from: System, carriedOut: readonly number[], to: Case) {
  const changes: Change[] = [];
  const [earlier, layout] = [carriedLayout(from), carriedLayout(to.system)];
  const carried = layout.items.map(() => 0);
  carriedVolumesHm3(from, carriedOut, to.system, changes).forEach((hm3, plant) => {
    if (layout.volume[plant] >= 0) carried[layout.volume[plant]] = hm3;
  });
  carriedOrdersMw(from, carriedOut, to, changes).forEach((ordersMw, plant) =>
    ordersMw.forEach((mw, i) => (carried[layout.commitment[plant] + i] = mw)),
  );
  layout.items.forEach(({ kind, name }, item) => {
    if (kind !== 'shortfall') return;
    carried[item] = carriedOut[earlier.items.findIndex((each) => each.kind === kind && each.name === name)] ?? 0;
  });
  return { carried, changes };
}

/** By plant of `next`, its incremental inflows in the month before its first. Undefined if it does not give them. */
export function lastMonthM3s({ system, inflows: { past, history } }: Case): readonly number[] | undefined {
  const recorded = history?.flowsM3s[system.firstMonth - 1 - history.firstMonth];
  return past.at(0) ?? (recorded?.every((flow) => flow !== null) ? recorded : undefined);
}

/**
 * The inflows of the first month of `own`, from those that `next` reports. Natural flows are what stays the same when
 * plants come and go. A plant that `next` lacks gets its mean inflow, as much above or below it as the river under it.
 */
export function inflowReportedFor(own: Case, next: System, reportedM3s: readonly number[]) {
  const { hydros, firstMonth } = own.system;
  const [cascade, later] = [cascadeOf(hydros), cascadeOf(next.hydros)];
  const places = hydros.map(({ code }) => next.hydros.findIndex((plant) => plant.code === code));
  const laterNaturalM3s = sumUpstream(later, reportedM3s);
  const { history, past } = own.inflows;
  const usualM3s = hydros.map((_, plant) =>
    history ? mean(yearly(totalOf(history, [plant]), seasonOf(firstMonth))) : (past.at(0)?.[plant] ?? 0),
  );
  const usualNaturalM3s = sumUpstream(cascade, usualM3s);
  const wetnessBelow = (plant: number): number => {
    const below = cascade.downstream[plant];
    if (below >= 0 && places[below] < 0) return wetnessBelow(below);
    const gauges = below < 0 ? [...hydros.keys()].filter((each) => places[each] >= 0) : [below];
    const usual = sum(gauges.map((gauge) => usualNaturalM3s[gauge]));
    return usual > 0 ? sum(gauges.map((gauge) => laterNaturalM3s[places[gauge]])) / usual : 1;
  };
  const [inflowM3s, naturalM3s]: number[][] = [[], []];
  for (const plant of cascade.headwatersFirst) {
    const [place, above] = [places[plant], cascade.upstream[plant]];
    const arrivingM3s = sum(above.map((each) => naturalM3s[each]));
    const isSameReach =
      place >= 0 &&
      above.length === later.upstream[place].length &&
      above.every((each) => later.upstream[place].includes(places[each]));
    if (place < 0) inflowM3s[plant] = usualM3s[plant] * wetnessBelow(plant);
    else inflowM3s[plant] = isSameReach ? reportedM3s[place] : laterNaturalM3s[place] - arrivingM3s;
    naturalM3s[plant] = inflowM3s[plant] + arrivingM3s;
  }
  return {
    inflowM3s,
    changes: hydros.filter((_, i) => places[i] < 0).map((plant) => change('estimated', 'hydro', plant)),
  };
}
