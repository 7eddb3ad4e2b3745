/** Aversion to risk: the least energy that each REE should keep stored (curva.dat), and CVaR (cvar.dat). */
import { sum } from '../../model/sum.js';
import { maxStoredEnergyMwMonth, mwMonthPerHm3 } from '../../model/system/energy.js';
import { isReservoir, type StorageFloor, type System } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import type { Rees } from './confhd.js';
import { byCode, decimal, FLAG, integer, optional, PERCENT, readRecord, reference, refuse } from './fields.js';
import { frozen, seasonal, series } from './horizon.js';
import type { Hydros } from './hydros.js';
import { readYearTable, type YearTable } from './year-table.js';

// curva.dat: the least energy that each REE should keep stored.

const RULES = {
  yearly: integer([2, 4], 'kind of penalty', FLAG),
  isSeasonal: optional(integer([10, 12], 'seasonal flag', FLAG)),
};
const CHARGED_MONTH = integer([6, 8], 'month of the penalty', [1, 12]);
const CURVE: YearTable = { what: 'minimum storage', year: [1, 4], january: [7, 11], step: 6, range: PERCENT };

/**
 * Energy is counted as NEWAVE counts it, down the cascade that has the fictitious plants. A fictitious reservoir holds
 * the water of its twin.
 */
export function readStorageFloors(deck: Deck, system: System, hydros: Hydros, rees: Rees): StorageFloor[] {
  if (!deck.settings.storageCurves) return [];
  const { horizon } = deck;
  const official = { ...system, hydros: hydros.listed };
  const code = reference([2, 4], 'REE', rees, 'ree.dat');
  const storing = new Set(system.hydros.filter(isReservoir).map((plant) => plant.code));

  return deck.read('curva', (cursor, ignore) => {
    cursor.header(1);
    const rules = readRecord(cursor.next('the kind of penalty'), RULES);
    const charged = rules.yearly === 1 && { chargedInSeason: CHARGED_MONTH.read(rules.line) - 1 };
    const after = rules.isSeasonal ? seasonal : frozen;
    cursor.header(2);
    const prices = byCode(cursor.records({ code, perMwh: decimal([12, 18], 'penalty') }), code);
    cursor.header(3);
    const curves = Array.from(cursor.section(), (line) => ({
      ...readRecord(line, { code }),
      percentAt: readYearTable({ cursor, horizon, ignore }, CURVE),
    }));

    return [...byCode(curves, code).values()].flatMap(({ code: ree, line, percentAt }): StorageFloor[] => {
      const price = prices.get(ree) ?? refuse(line, code, `REE ${ree} has a curve but no penalty. Add one above.`);
      const members = hydros.listed.flatMap((plant, index) => {
        const twin = hydros.twinOf(plant.code).code;
        return plant.ree === ree && isReservoir(plant) && storing.has(twin) ? [{ index, twin }] : [];
      });
      if (members.length === 0) {
        ignore('curves of REEs that have no reservoir are not used', ree);
        return [];
      }
      const total = (values: readonly number[], among = members) => sum(among.map(({ index }) => values[index]));
      const reservoirs = [...new Set(members.map(({ twin }) => twin))].map((plant) => {
        const copies = members.filter(({ twin }) => twin === plant);
        return {
          plant,
          mwMonthPerHm3: series(horizon, (month) => total(mwMonthPerHm3(official, month - horizon.from), copies)),
        };
      });
      const minMwMonth = series(
        horizon,
        (month) =>
          (percentAt(after(horizon, month)) / 100) * total(maxStoredEnergyMwMonth(official, month - horizon.from)),
      );
      return [{ name: rees.get(ree)?.name ?? '', reservoirs, minMwMonth, penaltyPerMwh: price.perMwh, ...charged }];
    });
  });
}

// cvar.dat: aversion to risk.

const CONSTANT = { alpha: decimal([8, 12], 'alpha', PERCENT), lambda: decimal([15, 19], 'lambda', PERCENT) };
const BY_MONTH = { year: [1, 6], january: [8, 12], step: 7, range: PERCENT } as const;

/** A month whose alpha is 0 takes the constant one. */
export function readRisk(deck: Deck): System['risk'] {
  const { horizon, settings } = deck;
  if (settings.cvar === 'off') return undefined;
  return deck.read('cvar', (cursor, ignore) => {
    cursor.header(2);
    const constant = readRecord(cursor.next('the values of alpha and lambda'), CONSTANT);
    const table = (what: 'alpha' | 'lambda') => {
      if (settings.cvar === 'constant') return () => constant[what];
      cursor.header(2);
      return readYearTable({ cursor, horizon, ignore }, { ...BY_MONTH, what });
    };
    const [alphaAt, lambdaAt] = [table('alpha'), table('lambda')];
    cursor.skipRest();
    return series(horizon, (month) => [alphaAt(month) || constant.alpha, lambdaAt(month)]).map(([alpha, lambda]) => {
      if (alpha === 0 && lambda > 0)
        refuse(constant.line, CONSTANT.alpha, 'alpha is 0, a tail with nothing in it. Write its size in per cent.');
      return { alpha: (alpha || 100) / 100, lambda: lambda / 100 };
    });
  });
}
