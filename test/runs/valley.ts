import { parseCase } from '../../data/case/read.js';

/** Twelve years with a wet and a dry season, and wet and dry years. */
const flows = (mean: number, phase: number) =>
  Array.from({ length: 144 }, (_, m) => {
    const season = 1 + 0.6 * Math.cos((Math.PI * m) / 6);
    return Math.round(mean * season * Math.exp(0.3 * Math.sin(m / 5 + phase) + 0.15 * Math.sin(m * m + phase)));
  });

/** A small system with one of each kind of operating constraint. `name` renames everything in it. */
export function valley(name = (plain: string) => plain) {
  const [hills, coast, lake, side, mill] = ['Hills', 'Coast', 'Lake', 'Side', 'Mill'].map(name);
  return parseCase({
    formatVersion: 1,
    name: name('Valley'),
    firstMonth: '2030-01',
    studyMonths: 24,
    yearlyDiscountRate: 0.1,
    blockShares: [0.25, 0.75],
    risk: { alpha: 0.5, lambda: 0.3 },
    headDependent: true,
    submarkets: [
      { name: hills, netDemandMw: 40, deficitCostPerMwh: 2000 },
      { name: coast, netDemandMw: { blocks: [300, 220] }, deficitCostPerMwh: 2000 },
    ],
    links: [{ from: hills, to: coast, limitMw: 200, losses: [{ aboveMw: 0, share: 0.02 }] }],
    hydros: [
      {
        name: lake,
        submarket: hills,
        downstream: mill,
        minVolumeHm3: 200,
        maxVolumeHm3: 1400,
        initialVolumeHm3: 700,
        productivity: 0.9,
        maxTurbinedM3s: 180,
        maxGenerationMw: 170,
        minOutflowM3s: 10,
        withdrawalM3s: 2,
        evaporationMm: 60,
        hydraulics: { levelM: [590, 0.01], areaKm2: [50], meanTailraceM: 500, specificProductivity: 0.009 },
      },
      {
        name: side,
        submarket: hills,
        downstream: mill,
        maxVolumeHm3: 300,
        initialVolumeHm3: 10,
        productivity: 0.1,
        maxTurbinedM3s: 40,
        storageFloorHm3: 290,
      },
      { name: mill, submarket: hills, productivity: 0.4, maxGenerationMw: 90 },
    ],
    thermals: [
      { name: name('Diesel'), submarket: coast, maxMw: 150, costPerMwh: 320 },
      { name: name('Gas'), submarket: coast, maxMw: 90, costPerMwh: 95, costSteps: [{ aboveMw: 50, costPerMwh: 140 }] },
      { name: name('LNG'), submarket: coast, maxMw: 30, costPerMwh: 60, committedMw: [12, 7] },
    ],
    transfers: [{ name: name('Pump'), from: mill, to: side, maxFlowM3s: 5, pump: { submarket: hills, mwPerM3s: 0.3 } }],
    powerLimits: [{ name: name('Corridor'), links: [{ from: hills, to: coast }], maxMw: 60 }],
    storageFloors: [{ name: name('Reserve'), reservoirs: [{ plant: lake }], minMwMonth: 100 }],
    inflows: {
      history: {
        firstMonth: '2000-01',
        flowsM3s: { [lake]: flows(90, 0), [side]: flows(15, 1), [mill]: flows(20, 2) },
      },
    },
  });
}

export const TRAINING = {
  stages: 6,
  openings: 3,
  proxies: 'all',
  paths: 2,
  iterations: 2,
  guide: 20,
  seed: 1,
} as const;

export const ROLL = { ...TRAINING, series: [2003], months: 4, monthlyIterations: 1, foresight: false };

export const BOTH_MODELS = {
  model: ['plants', 'ree'],
  reeBy: 'submarket',
  reeStages: 4,
  reeOpenings: 2,
  reeIterations: 1,
  bridgeOpenings: 2,
  bridgeIterations: 1,
};
