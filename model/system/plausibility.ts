/** Data that are valid but probably not what was meant, such as a figure in the wrong unit. */
import { sum } from '../sum.js';
import { at, formatMonth } from './calendar.js';
import { cascadeOf, sumUpstream } from './cascade.js';
import type { Case } from './case.js';
import { operates, type HydroPlant, type System } from './system.js';

/** A head of over 2,200 m: more than any plant has. */
const MAX_PRODUCTIVITY = 20;
/** Several times the largest reservoir there is. */
const MAX_VOLUME_HM3 = 1e6;
/** About 46% a year. */
const MIN_MONTHLY_DISCOUNT = 0.969;
/** Quantities this many times apart are probably in different units. */
const UNIT_SLIP = 100;
/** Above this, a capacity stands for "no limit". */
const MAX_REAL_MW = 1e9;
const MAX_NAMED = 5;

export function warningsAbout(study: Case): string[] {
  const { system } = study;
  return [...powerWarnings(system), ...waterWarnings(study), ...scaleWarnings(system)];
}

const mw = (value: number) => `${Math.round(value).toLocaleString('en-US')} MW`;
const studyMonths = (system: System) => Array.from({ length: system.studyMonths }, (_, t) => t);

function meanOverBlocks(system: System, t: number, byBlock: readonly number[]): number {
  return sum(at(system.blockShares, t).map((fraction, block) => fraction * byBlock[block]));
}

function hydroCapacityMw(plant: HydroPlant, t: number): number {
  const turbinesMw = at(plant.maxTurbinedM3s, t) * at(plant.productivity, t);
  return operates(plant, t) ? Math.min(at(plant.maxGenerationMw, t), turbinesMw) : 0;
}

/** Monthly means, for one submarket or for all. */
function balanceOf(system: System, t: number, code?: number) {
  const isInside = (submarket: number) => code === undefined || submarket === code;
  const thermals = system.thermals.filter(({ submarket }) => isInside(submarket));
  const hydros = system.hydros.filter(({ submarket }) => isInside(submarket));
  const loads = system.submarkets.filter((submarket) => isInside(submarket.code));
  const imports = system.links.filter(({ to }) => to === code);
  const thermalMw = sum(thermals.map(({ maxMw }) => at(maxMw, t)));
  const importMw = sum(imports.map(({ limitMw }) => meanOverBlocks(system, t, at(limitMw, t))));
  return {
    month: formatMonth(system.firstMonth + t),
    demandMw: sum(loads.map(({ netDemandMw }) => meanOverBlocks(system, t, at(netDemandMw, t)))),
    mustRunMw: sum(thermals.map(({ minMw }) => at(minMw, t))),
    thermalMw,
    hydroMw: sum(hydros.map((plant) => hydroCapacityMw(plant, t))),
    importMw,
  };
}

function powerWarnings(system: System): string[] {
  type Balance = ReturnType<typeof balanceOf>;
  const balances = (code?: number) => studyMonths(system).map((t) => balanceOf(system, t, code));
  const supplyMw = ({ thermalMw, hydroMw, importMw }: Balance) => thermalMw + hydroMw + importMw;
  const shortage = (where: string, sources: string, months: Balance[]) => {
    const short = months.find((month) => month.demandMw > supplyMw(month));
    if (!short) return [];
    return [
      `In ${short.month} the demand of ${where} is ${mw(short.demandMw)}, but ${sources} can give only ` +
        `${mw(supplyMw(short))}. Load will be shed whatever the inflows.`,
    ];
  };
  const whole = balances();
  const warnings = shortage('the system', 'all its plants', whole);
  if (warnings.length === 0)
    for (const { code, name } of system.submarkets)
      warnings.push(...shortage(name, 'its plants and links', balances(code)));
  const glut = whole.find(({ demandMw, mustRunMw }) => mustRunMw > Math.max(0, demandMw));
  if (glut)
    warnings.push(
      `In ${glut.month} the thermal plants must run at ${mw(glut.mustRunMw)}, above the demand of ${mw(glut.demandMw)}.`,
    );
  else if (whole.every(({ demandMw, hydroMw }) => demandMw * UNIT_SLIP < hydroMw && hydroMw < MAX_REAL_MW))
    warnings.push(`The demand is never ${100 / UNIT_SLIP}% of the hydro capacity. Check that it is in MW.`);
  if (system.thermals.length > 0 && whole.every(({ thermalMw }) => thermalMw === 0))
    warnings.push(
      `All ${system.thermals.length} thermal plants come out at 0 MW in every month. Check their capacities and, ` +
        'in a deck, that expt.dat gives one to each plant that conft.dat marks EE or NE.',
    );
  return warnings;
}

/** Compares the history's mean flows with the turbines and with the demand. */
function waterWarnings({ system, inflows: { history } }: Case): string[] {
  if (!history) return [];
  const { hydros } = system;
  const meanM3s = hydros.map((_, plant) => {
    const flows = history.flowsM3s.map((month) => month[plant]).filter((flow) => flow !== null);
    return sum(flows) / Math.max(1, flows.length);
  });
  const naturalM3s = sumUpstream(cascadeOf(hydros), meanM3s);
  const turbinesM3s = hydros.map(({ maxTurbinedM3s }) => Math.max(...maxTurbinedM3s));
  const warnings = [
    ...about(
      hydros.filter((_, plant) => naturalM3s[plant] < -1e-6),
      'The mean natural flow is negative',
      'Check the order of the cascade, and whether the flows are natural or incremental.',
    ),
    ...about(
      hydros.filter((_, plant) => turbinesM3s[plant] > 0 && naturalM3s[plant] > UNIT_SLIP * turbinesM3s[plant]),
      `The mean natural flow is over ${UNIT_SLIP} times what the turbines take`,
      'Check that both are in m³/s.',
    ),
  ];
  const months = studyMonths(system).map((t) => {
    const { demandMw, thermalMw } = balanceOf(system, t);
    const riversMw = hydros.map((plant, i) =>
      Math.min(hydroCapacityMw(plant, t), naturalM3s[i] * at(plant.productivity, t)),
    );
    return { demandMw, supplyMw: thermalMw + sum(riversMw) };
  });
  const demandMw = sum(months.map((month) => month.demandMw)) / months.length;
  const supplyMw = sum(months.map((month) => month.supplyMw)) / months.length;
  if (demandMw > supplyMw)
    warnings.push(
      `The mean demand is ${mw(demandMw)}, but mean inflows and every thermal plant give only ${mw(supplyMw)}. ` +
        'The reservoirs will run dry.',
    );
  return warnings;
}

function scaleWarnings({ submarkets, hydros, thermals, monthlyDiscount }: System): string[] {
  const deficitCost = Math.max(
    ...submarkets.flatMap(({ deficitTiers }) => deficitTiers.map((tier) => tier.costPerMwh)),
  );
  return [
    ...about(
      hydros.filter(({ productivity }) => Math.max(...productivity) > MAX_PRODUCTIVITY),
      `Productivity is over ${MAX_PRODUCTIVITY}`,
      'Check that it is in MW per m³/s.',
    ),
    ...about(
      hydros.filter(({ maxVolumeHm3 }) => maxVolumeHm3 > MAX_VOLUME_HM3),
      'The volume is larger than any reservoir has',
      'Check that it is in hm³.',
    ),
    ...about(
      hydros.filter((plant) => Math.max(...(plant.turbinedFloorM3s ?? [0])) > 2 * Math.max(...plant.maxTurbinedM3s)),
      'The minimum turbined flow is over twice what the turbines ever take',
      'Its penalty is paid whatever the operation. Check that it is meant for this plant.',
    ),
    ...about(
      thermals.filter(({ costPerMwh }) => Math.min(...costPerMwh) > deficitCost),
      'Generating costs more than the dearest deficit',
      'Load will be shed instead.',
    ),
    ...(monthlyDiscount < MIN_MONTHLY_DISCOUNT
      ? [`The discount factor is ${monthlyDiscount} a month. Check that it is not the yearly one.`]
      : []),
  ];
}

function about(plants: readonly { readonly name: string }[], finding: string, advice: string): string[] {
  if (plants.length === 0) return [];
  const names = plants.slice(0, MAX_NAMED).map(({ name }) => name);
  const others = plants.length > MAX_NAMED ? ` and ${plants.length - MAX_NAMED} more` : '';
  return [`${finding} at ${names.join(', ')}${others}. ${advice}`];
}
