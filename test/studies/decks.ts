import { parseCase } from '../../data/case/read.js';

export const upper = {
  name: 'Upper',
  code: 1,
  downstream: 3,
  maxVolumeHm3: 400,
  initialVolumeHm3: 200,
  productivity: 1,
  maxTurbinedM3s: 60,
};
export const side = {
  name: 'Side',
  code: 2,
  downstream: 3,
  minVolumeHm3: 50,
  maxVolumeHm3: 150,
  initialVolumeHm3: 100,
  productivity: 0.5,
  maxTurbinedM3s: 30,
};
export const mouth = { name: 'Mouth', code: 3, productivity: 0.5, maxTurbinedM3s: 100 };
export const lng = { name: 'LNG', code: 9, minMw: 2, maxMw: 20, costPerMwh: 30, committedMw: [5, 8] };
export const oil = { name: 'Oil', code: 8, maxMw: 100, costPerMwh: 200 };

/**
 * The case of a month of 2030, as a monthly deck would have it. Each plant's inflow last month was ten times its code,
 * plus that month's number. One m³/s fills 1 hm³ in a month.
 */
export function deckDocument(
  month: number,
  { hydros = [upper, side, mouth], ...changes }: Record<string, unknown> & { hydros?: { code: number }[] } = {},
) {
  const byPlant = (value) => Object.fromEntries(hydros.map(({ code }) => [code, value(code)]));
  return {
    formatVersion: 1,
    firstMonth: `2030-${String(month).padStart(2, '0')}`,
    studyMonths: 4,
    hm3PerM3sMonth: 1,
    submarkets: [{ name: 'Town', netDemandMw: 150 + month, deficitCostPerMwh: 2000 }],
    hydros,
    thermals: [lng, oil],
    inflows: {
      past: { flowsM3s: byPlant((code) => [10 * code + month - 1]) },
      stated: { openings: [5, 25].map((flow) => ({ flowsM3s: byPlant(() => flow) })) },
    },
    ...changes,
  };
}

export const deck = (...given: Parameters<typeof deckDocument>) => parseCase(deckDocument(...given));
