import { monthOf } from '../../../../model/system/calendar.js';
import type { Case } from '../../../../model/system/case.js';
import { UNLIMITED, type HydroPlant } from '../../../../model/system/system.js';

const YEARS = 40;
const MEAN_INFLOW_M3S = [60, 15, 9, 40, 12];

/** A run-of-river plant with ample turbines, unless `fields` say otherwise. */
export function plant(code: number, productivity: number, fields: Partial<HydroPlant> = {}): HydroPlant {
  return {
    code,
    name: `Plant ${code}`,
    submarket: 1,
    ree: fields.submarket ?? 1,
    minVolumeHm3: 0,
    maxVolumeHm3: 0,
    initialVolumeHm3: 0,
    productivity: [productivity],
    maxTurbinedM3s: [UNLIMITED],
    maxGenerationMw: [UNLIMITED],
    ...fields,
  };
}

/** Seasonal and persistent. Each river's plants keep fixed shares of its flow, so sharing loses nothing either. */
function history() {
  let seed = 1;
  const noise = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
  const wetness = [0, 0];
  const flowsM3s = Array.from({ length: 12 * YEARS }, (_, month) => {
    const [north, south] = wetness.map((last, river) => {
      wetness[river] = 0.6 * last + 0.8 * noise();
      return Math.exp(wetness[river] + 0.4 * Math.cos((2 * Math.PI * (month - 4 * river)) / 12));
    });
    return MEAN_INFLOW_M3S.map((mean, i) => mean * (i < 3 ? north : south));
  });
  return { firstMonth: monthOf(1980, 1), flowsM3s };
}

/**
 * A case that aggregation leaves with the same optimum, by submarket or by REE. North has a reservoir above two
 * run-of-river plants with ample turbines. South has a reservoir with limited turbines, below a weir that has none.
 */
export function losslessCase(): Case {
  const submarket = (code: number, name: string, netDemandMw: number[]) => ({
    code,
    name,
    transit: false,
    netDemandMw: [netDemandMw],
    deficitTiers: [{ depth: 1, costPerMwh: 1500 }],
  });
  const thermal = (code: number, submarket: number, maxMw: number, costPerMwh: number) => ({
    code,
    name: `Thermal ${code}`,
    submarket,
    minMw: [0],
    maxMw: [maxMw],
    costPerMwh: [costPerMwh],
  });
  const record = history();
  return {
    source: 'native',
    system: {
      name: 'Lossless',
      firstMonth: monthOf(2020, 1),
      studyMonths: 12,
      postStudyMonths: 0,
      hoursPerMonth: 730,
      hm3PerM3sMonth: 2.5,
      monthlyDiscount: 0.99,
      blockShares: [[0.25, 0.75]],
      submarkets: [submarket(1, 'North', [290, 220]), submarket(2, 'South', [130, 90])],
      links: [
        { from: 1, to: 2, limitMw: [[30, 30]], costPerMwh: 0.5 },
        { from: 2, to: 1, limitMw: [[20, 20]], costPerMwh: 0.5 },
      ],
      hydros: [
        plant(11, 1.2, { downstream: 12, minVolumeHm3: 100, maxVolumeHm3: 500, initialVolumeHm3: 200 }),
        plant(12, 0.5, { downstream: 13 }),
        plant(13, 0.3),
        plant(21, 0, { submarket: 2, downstream: 22, maxTurbinedM3s: [0], maxGenerationMw: [0] }),
        plant(22, 1.6, {
          submarket: 2,
          minVolumeHm3: 50,
          maxVolumeHm3: 200,
          initialVolumeHm3: 110,
          maxTurbinedM3s: [60],
          minOutflowM3s: [10],
        }),
      ],
      thermals: [thermal(1, 1, 40, 60), thermal(2, 1, 50, 220), thermal(3, 2, 20, 110), thermal(4, 2, 25, 400)],
      rees: [
        { code: 1, name: 'North', submarket: 1 },
        { code: 2, name: 'South', submarket: 2 },
      ],
      transfers: [],
      powerLimits: [],
      storageFloors: [],
      penalties: {
        minOutflowPerM3sHour: [3000],
        withdrawalPerM3sHour: [3500],
        turbinedPerM3sHour: [3000],
        minGenerationPerMwh: [2000],
        storagePerHm3: [1e6],
        spillPerM3sHour: 0,
        surplusPerMwh: 0,
      },
      headDependent: false,
    },
    inflows: {
      history: record,
      past: record.flowsM3s.slice(-12).reverse(),
      basins: [
        { name: 'North', plants: [11, 12, 13] },
        { name: 'South', plants: [21, 22] },
      ],
    },
    ignored: [],
  };
}
