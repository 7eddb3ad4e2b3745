/** One hydro plant month by month, from its register, its changes and its expansion. */
import { formatMonth, type Month } from '../../model/system/calendar.js';
import { meanBetween } from '../../model/system/polynomial.js';
import { exactGenerationMw } from '../../model/system/production.js';
import type { Hydraulics, HydroPlant } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { CONFHD, labelOf, type Site } from './confhd.js';
import { UNIT, type Expansion } from './exph.js';
import { refuse } from './fields.js';
import { LEVEL, type UnitSet } from './hidr.js';
import { frozen, series, stepwise } from './horizon.js';
import type { Modified } from './modif.js';
import { operatingLimits } from './operating-limits.js';

export interface PlantData extends Modified {
  readonly site: Site;
  readonly submarket: number;
  readonly expansion?: Expansion;
}

export type DeckPlant = HydroPlant & { readonly ree: number; readonly hydraulics: Hydraulics };

/** MW per m³/s with the lake at its mean level between two volumes (equations 17 to 19 of the thesis). */
export function productivityBetween(hydraulics: Hydraulics, t: number, fromHm3: number, toHm3: number): number {
  const atMeanHead = { ...hydraulics, levelM: [meanBetween(hydraulics.levelM, fromHm3, toHm3)], tailraceM: undefined };
  return exactGenerationMw(atMeanHead, t, { volumeHm3: 0, turbinedM3s: 1, spilledM3s: 0 });
}

export function hydroPlant(deck: Deck, data: PlantData): DeckPlant {
  const { horizon } = deck;
  const { site, register } = data;
  const minVolumeHm3 = register.fixedVolumeHm3 ?? register.minVolumeHm3;
  const maxVolumeHm3 = register.fixedVolumeHm3 ?? register.maxVolumeHm3;
  checkLevel(site, meanBetween(register.levelM, minVolumeHm3, maxVolumeHm3));
  const hydraulics = hydraulicsOf(deck, data);
  const firstMonth = firstMonthOf(data);
  const productivity = (month: Month) =>
    productivityBetween(hydraulics, month - horizon.from, minVolumeHm3, maxVolumeHm3);
  const availability = (1 - register.forcedOutagePercent / 100) * (1 - register.plannedOutagePercent / 100);
  const available = (rating: 'unitMw' | 'unitM3s') =>
    series(horizon, (month) => {
      const sets = month < firstMonth ? [] : setsAt(data, frozen(horizon, month));
      const total = sets.reduce((sum, set) => sum + set.units * set[rating], 0);
      if (productivity(month) > 0) return availability * total;
      if (total === 0 || register.specificProductivity === 0) return 0;
      const cause = `${labelOf(site)} has no head in ${formatMonth(month)}: its tailrace is as high as its lake.`;
      return refuse(site.line, CONFHD.code, `${cause} Check its levels in hidr.dat and modif.dat.`);
    });
  return {
    code: site.code,
    name: site.name,
    submarket: data.submarket,
    ree: site.ree,
    ...(site.downstream > 0 && { downstream: site.downstream }),
    minVolumeHm3,
    maxVolumeHm3,
    initialVolumeHm3: Math.min(
      maxVolumeHm3,
      minVolumeHm3 + (site.initialPercent / 100) * (maxVolumeHm3 - minVolumeHm3),
    ),
    ...(firstMonth > horizon.from && { operatesFrom: firstMonth - horizon.from }),
    productivity: series(horizon, productivity),
    maxTurbinedM3s: available('unitM3s'),
    maxGenerationMw: available('unitMw'),
    ...operatingLimits(deck, data, firstMonth, maxVolumeHm3 > minVolumeHm3),
    ...(register.evaporationMm.some((mm) => mm !== 0) && { evaporationMm: register.evaporationMm }),
    hydraulics,
  };
}

function checkLevel(site: Site, levelM: number): void {
  if (levelM >= LEVEL[0] && levelM <= LEVEL[1]) return;
  const cause = `the lake of ${labelOf(site)} would stand at ${levelM.toPrecision(4)} m.`;
  refuse(site.line, CONFHD.code, `${cause} Check its volumes and its level polynomial in hidr.dat and modif.dat.`);
}

function hydraulicsOf({ horizon, settings }: Deck, { register, steps }: PlantData): Hydraulics {
  const tailraceM = stepwise(horizon, steps.CFUGA ?? [], settings.levelsAfter);
  const forebayM = stepwise(horizon, steps.CMONT ?? [], settings.levelsAfter);
  return {
    levelM: register.levelM,
    areaKm2: register.areaKm2,
    spillRaisesTailrace: register.spillRaisesTailrace,
    meanTailraceM: series(horizon, (month) => tailraceM(month) ?? register.meanTailraceM),
    ...(steps.CMONT?.length && { fixedForebayM: series(horizon, (month) => forebayM(month) ?? null) }),
    specificProductivity: register.specificProductivity,
    loss: register.loss,
  };
}

/** A new plant operates once it is filled or, if it needs no filling, with its first unit. */
function firstMonthOf({ site, expansion }: PlantData): Month {
  if (site.status !== 'NE' || !expansion) return -Infinity;
  const { filling, units } = expansion;
  return filling
    ? filling.start + filling.months
    : units.reduce((first, { entry }) => Math.min(first, entry), Infinity);
}

function setsAt({ site, register, expansion }: PlantData, month: Month): UnitSet[] {
  return register.sets.map((set, index) => {
    const added = expansion?.units.filter((unit) => unit.set === index + 1 && unit.entry <= month) ?? [];
    if (added.length > 0 && set.unitMw === 0)
      refuse(added[0].line, UNIT.set, `hidr.dat gives ${labelOf(site)} no set ${index + 1}. Use one of its sets.`);
    const existing = site.status !== 'NE' && index < register.setCount ? set.units : 0;
    return { ...set, units: existing + added.length };
  });
}
