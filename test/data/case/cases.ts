/** Case documents, and folders to read them from. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { readCase, type CaseDocument } from '../../../data/case/read.js';

export const TWO_VALLEYS = join(import.meta.dirname, '../../../examples/cases/two-valleys');

/** It is removed when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'cascata-case-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function readWithFiles(document: object, files: Record<string, string | Uint8Array> = {}) {
  return readCase(join(folderWith({ 'case.yaml': stringify(document), ...files }), 'case.yaml'));
}

export const town = { name: 'Town', netDemandMw: 100, deficitCostPerMwh: 1000 };
export const lake = { name: 'Lake', maxVolumeHm3: 200, initialVolumeHm3: 100, productivity: 2, maxTurbinedM3s: 50 };
export const weir = { name: 'Weir', productivity: 0.5, maxGenerationMw: 30 };
export const gas = { name: 'Gas', maxMw: 80, costPerMwh: 50 };

/** A lake above a weir, a gas plant and a town, from March 2030. */
export function small(changes: object = {}): CaseDocument {
  return {
    formatVersion: 1,
    firstMonth: '2030-03',
    studyMonths: 12,
    submarkets: [town],
    hydros: [{ ...lake, downstream: 'Weir' }, weir],
    thermals: [gas],
    inflows: { stated: { openings: [{ flowsM3s: { Lake: 20, Weir: 5 } }] } },
    ...changes,
  };
}

const rising = (length: number, from: number) => Array.from({ length }, (_, t) => from + t / 8);

/** Has every field of a system and of an inflow record, with series of every length that is written differently. */
export const EVERYTHING: CaseDocument = {
  formatVersion: 1,
  name: 'Everything',
  firstMonth: '2030-03',
  studyMonths: 24,
  postStudyMonths: 12,
  yearlyDiscountRate: 0.1,
  blockShares: [
    [0.25, 0.3],
    [0.75, 0.7],
  ],
  headDependent: true,
  runOfRiverBalance: 'month',
  risk: { alpha: 0.2, lambda: { from: { '2030-03': 0, '2031-06': 0.4 } } },
  penalties: {
    storagePerHm3: { yearly: rising(12, 900) },
    evaporationPerM3sHour: rising(14, 8000),
    spillPerM3sHour: 0.1,
  },
  submarkets: [
    { name: 'North', netDemandMw: { blocks: [rising(14, 300), 200] }, deficitCostPerMwh: 2000 },
    { name: 'South', code: 7, netDemandMw: 90, deficitTiers: [{ depth: 0.1, costPerMwh: 900 }, { costPerMwh: 3000 }] },
    { name: 'Hub', transit: true },
  ],
  links: [
    { from: 'North', to: 'Hub', bothWays: true, limitMw: 'unlimited' },
    { from: 'Hub', to: 7, limitMw: [...rising(13, 50), 'unlimited'], losses: [{ aboveMw: 10, share: 0.02 }] },
    { from: 7, to: 'North', limitMw: 80, minMw: { blocks: [rising(14, 5), 0] }, minPenaltyPerMwh: 4000 },
  ],
  rees: [{ name: 'Uplands', submarket: 'North' }],
  hydros: [
    {
      ...lake,
      submarket: 'North',
      ree: 'Uplands',
      downstream: 'São João',
      minVolumeHm3: 20,
      maxGenerationMw: 95,
      minOutflowM3s: { yearly: rising(12, 3) },
      withdrawalM3s: [1, -2, 1e-7],
      storageFloorHm3: 30,
      storageCeilingHm3: [190, 'unlimited'],
      turbinedFloorM3s: 2,
      turbinedCeilingM3s: 45,
      minGenerationMw: { blocks: [5, 1] },
      evaporationMm: rising(12, -1),
      hydraulics: {
        levelM: [300, 0.1],
        areaKm2: [-290, 1],
        tailraceM: [90, 1e-3],
        meanTailraceM: rising(15, 90),
        fixedForebayM: [...rising(12, 310), 'none', 'none'],
        specificProductivity: 0.009,
        loss: { unit: 'percent', value: 1.5 },
      },
      penalties: { minOutflowPerM3sHour: rising(20, 500) },
    },
    {
      name: 'São João',
      submarket: 'South',
      maxVolumeHm3: 50,
      initialVolumeHm3: 0,
      operatesFrom: '2030-09',
      fillingM3s: [4, 4, 0],
      productivity: 0.5,
      maxTurbinedM3s: 70,
      maxGenerationMw: 30,
      planes: [{ perHm3: 0.01, perTurbinedM3s: 0.4 }],
    },
  ],
  thermals: [
    { ...gas, submarket: 'South', minMw: 10, costSteps: [{ aboveMw: 40, costPerMwh: rising(13, 70) }] },
    { name: 'LNG', submarket: 'North', maxMw: 60, costPerMwh: rising(30, 200), committedMw: [20, [30, 10]] },
  ],
  transfers: [
    { name: 'Pump', from: 'São João', to: 'Lake', maxFlowM3s: 8, pump: { submarket: 'South', mwPerM3s: 2.5 } },
  ],
  powerLimits: [
    { name: 'Corridor', links: [{ from: 'North', to: 'Hub' }], maxMw: { blocks: [120, 'unlimited'] } },
    { name: 'Busbar', hydros: [{ plant: 'Lake', weight: 0.5 }], minMw: ['unlimited', 4], penaltyPerMwh: 700 },
  ],
  storageFloors: [
    { name: 'Reserve', reservoirs: [{ plant: 'Lake' }, { plant: 'São João' }], minMwMonth: 40, chargedInMonth: 11 },
  ],
  inflows: {
    history: { firstMonth: '1990-05', flowsM3s: { Lake: rising(40, 20), 'São João': [null, ...rising(39, -1)] } },
    past: { flowsM3s: { Lake: [21, 22], 'São João': [3, 4] } },
    basins: [{ name: 'River', plants: ['Lake', 'São João'] }],
    firstMonthM3s: { Lake: 25, 'São João': 5 },
    stated: {
      openings: [
        { probability: 0.25, flowsM3s: { Lake: [5, 6], 'São João': 1 } },
        { probability: 0.75, flowsM3s: { Lake: 15, 'São João': 2 } },
      ],
      lagCoefficients: { Lake: [0.5, 0.1], 'São João': [0.5, 0.1] },
    },
  },
  asks: { annualTerm: true },
  ignored: ['notes.txt: nothing in it is used.'],
};
