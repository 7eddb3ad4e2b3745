/** Small problems whose optima other solvers published, or an extensive-form LP gave, written as native cases. */
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { parseCase, type CaseDocument } from '../../data/case/read.js';
import type { Case } from '../../model/system/case.js';
import { referencePath } from '../reference.js';

export interface KnownOptimum {
  readonly name: string;
  readonly study: () => Case;
  readonly stages: number;
  readonly optimum: number;
  /** Whether CVaR also weighs the first month's openings. */
  readonly riskInFirstMonth?: boolean;
  /** Whether `study` reads the folder of reference data. */
  readonly needsReference?: boolean;
}

type Body = Omit<CaseDocument, 'formatVersion' | 'firstMonth' | 'studyMonths'>;

function problem(name: string, stages: number, optimum: number, body: () => Body): KnownOptimum {
  const study = () => parseCase({ formatVersion: 1, name, firstMonth: '2024-01', studyMonths: stages, ...body() });
  return { name, stages, optimum, study };
}

const certain = (flowsM3s: Record<string, number | number[]>) => ({ openings: [{ flowsM3s }] });
const load = (netDemandMw: number) => [{ name: 'Load', netDemandMw, deficitCostPerMwh: 1000 }];
const thermal = (maxMw: number, costPerMwh: number) => [{ name: 'Thermal', maxMw, costPerMwh }];
const plant = (name: string, maxVolumeHm3: number, initialVolumeHm3: number, maxTurbinedM3s: number) => ({
  name,
  maxVolumeHm3,
  initialVolumeHm3,
  productivity: 1,
  maxTurbinedM3s,
  maxGenerationMw: maxTurbinedM3s,
});

/** The deterministic problems are Cobre's examples. */
const penalties = { spillPerM3sHour: 0.01, surplusPerMwh: 0 };
const onePlant = {
  penalties,
  submarkets: load(80),
  hydros: [plant('Lake', 200, 100, 50)],
  thermals: thermal(100, 50),
  inflows: { stated: certain({ Lake: [40, 10] }) },
};

/** SDDP.jl's tutorial, which has no units. */
const tutorial = (risk?: Body['risk']) => (): Body => ({
  hoursPerMonth: 1,
  hm3PerM3sMonth: 1,
  risk,
  penalties: { spillPerM3sHour: 0, surplusPerMwh: 0 },
  submarkets: load(150),
  hydros: [plant('Lake', 200, 200, 150)],
  thermals: [{ name: 'Thermal', maxMw: 150, costPerMwh: [50, 100, 150] }],
  inflows: { stated: { openings: [0, 50, 100].map((flow) => ({ flowsM3s: { Lake: flow } })) } },
});

// prettier-ignore
const REGIONS = [
  { name: 'SE', full: 200717.6, initial: 59419.3, maxMw: 45414.3, january: 39717.564, demand: [45515, 46611, 47134] },
  { name: 'S', full: 19617.2, initial: 5874.9, maxMw: 13081.5, january: 6632.5141, demand: [11692, 11933, 12005] },
  { name: 'NE', full: 51806.1, initial: 12859.2, maxMw: 9900.9, january: 15897.183, demand: [10811, 10683, 10727] },
  { name: 'N', full: 12744.9, initial: 5271.5, maxMw: 7629.9, january: 2525.2938, demand: [6507, 6564, 6506] },
];
// prettier-ignore
const INTERCHANGES = [
  ['SE', 'S', 7379], ['S', 'SE', 5625], ['SE', 'NE', 1000], ['NE', 'SE', 600], ['SE', 'Hub', 4000],
  ['Hub', 'SE', 3154], ['NE', 'Hub', 2236], ['Hub', 'NE', 3951], ['N', 'Hub', 99999], ['Hub', 'N', 3053],
] as const;
const DEFICIT_TIERS = [
  { depth: 0.05, costPerMwh: 1142.8 },
  { depth: 0.05, costPerMwh: 2465.4 },
  { depth: 0.1, costPerMwh: 5152.46 },
  { depth: 0.8, costPerMwh: 5845.54 },
];

function brazilianRows(fileName: string, delimiter: string): number[][] {
  const rows = parse(readFileSync(referencePath('optima', 'brazil-4', fileName)), { delimiter, from: 2, bom: true });
  return rows.map((row) => row.map(Number));
}

/** msppy's four equivalent reservoirs, in MW-months. January is known: only the first opening exists in it. */
function brazil(): Body {
  const histories = REGIONS.map((_, region) => brazilianRows(`hist_${region}.csv`, ';'));
  const years = [...histories[0].keys()].filter((year) => histories.every((rows) => !rows[year].includes(NaN)));
  const openings = years.map((year, index) => ({
    probability: [index === 0 ? 1 : 0, 1 / years.length],
    flowsM3s: Object.fromEntries(
      REGIONS.map(({ name, january }, region) => [name, [january, ...histories[region][year].slice(2, 4)]]),
    ),
  }));
  return {
    hoursPerMonth: 1,
    hm3PerM3sMonth: 1,
    monthlyDiscount: 0.9906,
    penalties: { spillPerM3sHour: 0.001, surplusPerMwh: 1 },
    submarkets: [
      ...REGIONS.map(({ name, demand }) => ({ name, netDemandMw: demand, deficitTiers: DEFICIT_TIERS })),
      { name: 'Hub', transit: true },
    ],
    links: INTERCHANGES.map(([from, to, limitMw]) => ({
      from,
      to,
      limitMw,
      costPerMwh: from === 'Hub' || to === 'Hub' ? 0.0005 : 0.001,
    })),
    hydros: REGIONS.map(({ name, full, initial, maxMw }) => ({
      ...plant(name, full, initial, maxMw),
      submarket: name,
    })),
    thermals: REGIONS.flatMap(({ name }, region) =>
      brazilianRows(`thermal_${region}.csv`, ',').map(([unit, minMw, maxMw, costPerMwh]) => ({
        name: `${name} ${unit}`,
        submarket: name,
        minMw,
        maxMw,
        costPerMwh,
      })),
    ),
    inflows: { stated: { openings } },
  };
}

export const KNOWN_OPTIMA: readonly KnownOptimum[] = [
  problem('one plant', 2, 2_626_111.111, () => onePlant),
  problem('cascade', 3, 1_390_333.333, () => ({
    ...onePlant,
    submarkets: load(75),
    hydros: [{ ...plant('Upper', 150, 80, 30), downstream: 'Lower' }, plant('Lower', 100, 50, 40)],
    inflows: { stated: certain({ Upper: [25, 15, 5], Lower: [10, 5, 2] }) },
  })),
  problem('deficit tiers', 2, 80_738_000, () => ({
    penalties,
    submarkets: [
      { name: 'Load', netDemandMw: 50, deficitTiers: [{ depth: 0.2, costPerMwh: 500 }, { costPerMwh: 5000 }] },
    ],
    thermals: thermal(30, 10),
  })),
  problem('blocks and minimum outflow', 2, 140_376_666.667, () => ({
    blockShares: [200 / 730, 300 / 730, 230 / 730],
    penalties: { ...penalties, minOutflowPerM3sHour: 5000 },
    submarkets: load(20),
    hydros: [{ ...plant('Lake', 200, 5, 100), minOutflowM3s: 30 }],
    thermals: thermal(200, 100),
    inflows: { stated: certain({ Lake: 10 }) },
  })),
  problem('discount', 2, 2_611_719.276, () => ({ ...onePlant, yearlyDiscountRate: 0.12 })),
  problem('production planes', 2, 3_257_565.129, () => ({
    ...onePlant,
    hydros: [
      {
        ...onePlant.hydros[0],
        planes: [
          { perHm3: 0.002, perTurbinedM3s: 0.8 },
          { perHm3: 0.001, perTurbinedM3s: 0.95 },
        ],
      },
    ],
  })),
  problem('PAR(1) lags', 3, 7_756_250, () => ({
    penalties,
    submarkets: load(200),
    hydros: [plant('River', 0, 0, 200)],
    thermals: thermal(200, 50),
    inflows: {
      past: { flowsM3s: { River: [200] } },
      stated: { ...certain({ River: 50 }), lagCoefficients: { River: [0.5] } },
    },
  })),
  problem('three inflows, risk neutral', 3, 8_333.333, tutorial()),
  {
    ...problem('three inflows, CVaR in every month', 3, 11_458.333, tutorial({ alpha: 0.5, lambda: 0.5 })),
    riskInFirstMonth: true,
  },
  {
    ...problem('three inflows, CVaR after the first month', 3, 10_625, tutorial({ alpha: 0.5, lambda: 0.5 })),
    riskInFirstMonth: false,
  },
  { ...problem('four Brazilian reservoirs, two months', 2, 490_099.328, brazil), needsReference: true },
  { ...problem('four Brazilian reservoirs, three months', 3, 782_309.06, brazil), needsReference: true },
];
