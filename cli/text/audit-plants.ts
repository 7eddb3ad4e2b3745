/** The plants of an audit: all of them in tables, or one in detail. */
import { riversOf, type HydroAudit, type Reach } from '../../model/audit/hydros.js';
import type { ThermalAudit } from '../../model/audit/merit.js';
import { sum } from '../../model/sum.js';
import {
  BOUND_TERMS,
  meritOrders,
  placeOfCmo,
  STATUS_TERMS,
  valuedReservoirs,
  waterValueText,
} from '../../report/terms.js';
import type { Audit } from '../../runs/audit.js';
import { counted, english, facts, number, paragraphs, percent, sparseTable, table, unlessZero } from './format.js';

const boundsText = (plant: HydroAudit) =>
  plant.operates ? plant.bounds.map((bound) => BOUND_TERMS[bound][0]).join(', ') : 'not operating yet';

export function hydrosText({ hydros }: Audit): string {
  const row = ({ plant, branch, joins }: Reach<HydroAudit>) => {
    const stored = (text: () => string) => (plant.capacityHm3 > 0 && plant.operates ? text() : '');
    return [
      `${'| '.repeat(branch - Number(joins))}${joins ? '|/' : ''}${plant.name}`,
      ...[plant.initialHm3, plant.finalHm3].map((hm3) => stored(() => number((100 * hm3) / plant.capacityHm3, 1))),
      number(plant.inflowM3s),
      unlessZero(plant.evaporationM3s + plant.withdrawalM3s + plant.fillingM3s),
      number(plant.turbinedM3s),
      unlessZero(plant.spilledM3s),
      number(plant.generationMw),
      stored(() => (plant.waterValuePerMwh === null ? '-' : number(plant.waterValuePerMwh, 2))),
      stored(() => unlessZero(plant.guideAddedPerMwh ?? 0, 2)),
      boundsText(plant),
    ];
  };
  const rivers = riversOf(hydros).flatMap((river, i, all) => [
    ...(i > 0 && all[i - 1].length > 1 ? [[]] : []),
    ...river.map(row),
  ]);
  return sparseTable(
    'Hydro plants, down each river ("|" is a tributary and "|/" its last plant; "Taken" is evaporation and withdrawals)',
    [
      ['', 'Start', 'End', 'Inflow', 'Taken', 'Turbined', 'Spilled', 'Power', 'Water', 'Guide', 'At'],
      ['', '%', '%', 'm³/s', 'm³/s', 'm³/s', 'm³/s', 'MW', 'R$/MWh', 'added', ''],
      ...rivers,
    ],
    [0, 10],
    2,
  );
}

export function waterValuesText({ hydros }: Audit): string {
  const rows = valuedReservoirs(hydros).map(({ name, waterValuePerMwh, waterValueParts }) => [
    name,
    number(waterValuePerMwh ?? 0, 2),
    waterValueText(english, waterValueParts),
  ]);
  return sparseTable('What water is worth, R$/MWh', [['', 'Value', 'Made of'], ...rows], [0, 2]);
}

function thermalNote({ status, costSteps, committedAheadMw }: ThermalAudit): string {
  const steps = costSteps.map(({ aboveMw, costPerMwh }) => `${number(costPerMwh, 2)} above ${number(aboveMw)} MW`);
  const ahead =
    committedAheadMw.length > 0 ? [`next months ${committedAheadMw.map((mw) => number(mw)).join(', ')} MW`] : [];
  return [STATUS_TERMS[status][0], ...steps, ...ahead].join('; ');
}

/** Past this many plants that are off, the dearer ones are only counted. */
const OFF_SHOWN = 3;

export function thermalsText(audit: Audit): string {
  const rows = meritOrders(audit).flatMap(({ name, plants, cmoPerMwh }) => {
    const hidden = plants.filter(({ status }) => status === 'off').slice(OFF_SHOWN);
    const row = (plant: ThermalAudit) => [
      `  ${plant.name}`,
      number(plant.costPerMwh, 2),
      ...[plant.minMw, plant.generationMw, plant.maxMw].map((mw) => number(mw)),
      thermalNote(plant),
    ];
    const shown = plants.filter((plant) => !hidden.includes(plant));
    const rows = [
      [name],
      ...shown.map(row).toSpliced(placeOfCmo(shown), 0, ['  --- mean CMO ---', number(cmoPerMwh, 2)]),
    ];
    if (hidden.length === 0) return rows;
    const restMw = number(sum(hidden.map(({ maxMw }) => maxMw)));
    return [...rows, [`  ${hidden.length} more, from`, number(hidden[0].costPerMwh, 2), '0', '0', restMw, 'off']];
  });
  return sparseTable('Thermal plants in merit order', [['', 'R$/MWh', 'Min MW', 'MW', 'Max MW', ''], ...rows], [0, 5]);
}

const byBlock = (values: readonly number[]) => values.map((value) => number(value, 1)).join(', ');

export function hydroDetail(plant: Audit['hydros'][number], { planeFit, curves }: Audit): string {
  const { capacityHm3, waterValuePerMwh, guideAddedPerMwh, planes } = plant;
  const volume = (hm3: number) => `${number(hm3, 1)} hm³, ${percent(hm3 / capacityHm3)} of the useful volume`;
  const value = (perHm3: number, perMwh: number | null) =>
    `R$ ${number(perHm3, 2)}/hm³${perMwh === null ? '' : `, or R$ ${number(perMwh, 2)}/MWh down to the sea`}`;
  const flows: [string, number][] = [
    ['+ incremental inflow', plant.inflowM3s],
    ['+ from plants above', plant.upstreamM3s],
    ['+ canals and pumps', plant.transferredM3s],
    ['+ slack', plant.slackM3s],
    ['- evaporation', plant.evaporationM3s],
    ['- withdrawals', plant.withdrawalM3s],
    ['- filling', plant.fillingM3s],
    ['- turbined', plant.turbinedM3s],
    ['- spilled', plant.spilledM3s],
  ];
  const production = planes > 0 ? counted(planes, 'plane') : `${number(plant.productivity, 4)} MW per m³/s`;
  const parts = plant.waterValueParts
    .filter(({ perHm3 }) => unlessZero(perHm3, 2))
    .map(({ name, perHm3, perMwh }) => [`  ${name}`, value(perHm3, perMwh)] as const);
  const storage: [string, string][] = [
    ['Start', volume(plant.initialHm3)],
    ['End', volume(plant.finalHm3)],
  ];
  return paragraphs(
    `${plant.name}: hydro plant ${plant.code} in ${plant.submarket}\n` +
      facts([
        ...(capacityHm3 > 0 ? storage : []),
        ['Water value', value(plant.waterValuePerHm3, waterValuePerMwh)],
        ...(curves ? parts : [['  the guide added', value(plant.guideAddedPerHm3, guideAddedPerMwh)] as const]),
        ['Generation', `${number(plant.generationMw, 1)} MW, by ${production}${planeFitText(planeFit)}`],
        ['  by block, MW', byBlock(plant.byBlock.generationMw)],
        ['Turbined by block, m³/s', byBlock(plant.byBlock.turbinedM3s)],
        ['Spilled by block, m³/s', byBlock(plant.byBlock.spilledM3s)],
        ['At', boundsText(plant) || 'no limit'],
      ]),
    `Its water, m³/s\n${table(flows.filter(([, m3s], i) => i === 0 || m3s !== 0).map(([name, m3s]) => [name, number(m3s, 1)]))}`,
  );
}

export function planeFitText(errors: Audit['planeFit']): string {
  const worst = errors.toSorted((a, b) => b.maxShare - a.maxShare).at(0);
  return worst ? ` (the fit is off by at most ${percent(worst.maxShare)} of capacity, at ${worst.name})` : '';
}

export function thermalDetail(plant: ThermalAudit): string {
  return (
    `${plant.name}: thermal plant ${plant.code} in ${plant.submarket}\n` +
    facts([
      ['Cost', `R$ ${number(plant.costPerMwh, 2)}/MWh, against a mean CMO of R$ ${number(plant.cmoPerMwh, 2)}/MWh`],
      [
        'Generation',
        `${number(plant.generationMw, 1)} MW, between ${number(plant.minMw, 1)} and ${number(plant.maxMw, 1)}`,
      ],
      ['  by block, MW', byBlock(plant.byBlockMw)],
      ['State', thermalNote(plant)],
    ])
  );
}
