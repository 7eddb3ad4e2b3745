/** The tables that say what codes, stages and blocks stand for. */
import { at } from '../../../model/system/calendar.js';
import type { System } from '../../../model/system/system.js';
import type { ModelRecord } from '../../run/records.js';
import { firstDayOf, tableOf, type Tables } from '../table.js';

export const STAGE_COLUMNS = { estagio: 'int', data_inicio: 'date', data_fim: 'date' } as const;

/** A stage ends at the first instant of the next. */
export function stageCells({ firstMonth }: System, t: number) {
  return [t + 1, firstDayOf(firstMonth + t), firstDayOf(firstMonth + t + 1)] as const;
}

/** Block 0 is the whole month. */
export function blockHours(system: System, t: number): number[] {
  return [1, ...at(system.blockShares, t)].map((fraction) => fraction * system.hoursPerMonth);
}

const PLANT = { codigo_usina: 'int', usina: 'string' } as const;
const REE = { codigo_ree: 'int', ree: 'string' } as const;
const SUBMARKET = { codigo_submercado: 'int', submercado: 'string' } as const;

export function nameTables({ system, inflowModel }: ModelRecord): Tables {
  const named = (entities: readonly { code: number; name: string }[], code?: number) => [
    code ?? null,
    entities.find((entity) => entity.code === code)?.name ?? null,
  ];
  const submarketOf = ({ submarket }: { submarket: number }) => named(system.submarkets, submarket);
  return {
    SBM: tableOf(
      { ...SUBMARKET, ficticio: 'boolean' },
      system.submarkets.map(({ code, name, transit }) => [code, name, transit]),
    ),
    REE: tableOf(
      { ...REE, ...SUBMARKET },
      system.rees.map((ree) => [ree.code, ree.name, ...submarketOf(ree)]),
    ),
    UHE: tableOf(
      { ...PLANT, ...REE, ...SUBMARKET, codigo_usina_jusante: 'int', volume_minimo: 'double', volume_maximo: 'double' },
      system.hydros.map((plant) => [
        plant.code,
        plant.name,
        ...named(system.rees, plant.ree),
        ...submarketOf(plant),
        plant.downstream ?? null,
        plant.minVolumeHm3,
        plant.maxVolumeHm3,
      ]),
    ),
    UTE: tableOf(
      { ...PLANT, ...SUBMARKET },
      system.thermals.map((plant) => [plant.code, plant.name, ...submarketOf(plant)]),
    ),
    BACIAS: tableOf(
      { codigo_bacia: 'int', bacia: 'string', codigo_usina: 'int' },
      inflowModel.basins.flatMap(({ name, plants }, i) => plants.map((code) => [i + 1, name, code])),
    ),
  };
}

export function calendarTables({ system }: ModelRecord, stages: number): Tables {
  const months = Array.from({ length: stages }, (_, t) => t);
  return {
    EST: tableOf(
      STAGE_COLUMNS,
      months.map((t) => stageCells(system, t)),
    ),
    PAT: tableOf(
      { ...STAGE_COLUMNS, patamar: 'int', valor: 'double' },
      months.flatMap((t) => blockHours(system, t).map((hours, block) => [...stageCells(system, t), block, hours])),
    ),
    CVU: tableOf(
      { ...PLANT, ...STAGE_COLUMNS, valor: 'double' },
      system.thermals.flatMap(({ code, name, costPerMwh }) =>
        months.map((t) => [code, name, ...stageCells(system, t), at(costPerMwh, t)]),
      ),
    ),
  };
}
