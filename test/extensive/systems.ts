/** Seeded random small systems: four plants in cascades, load blocks, two submarkets, and any of the features. */
import { parseCase } from '../../data/case/read.js';
import { randomStream } from '../../model/random.js';

export const HISTORY_YEAR = 2003;
const MONTHS = 8;

const list = (length, make) => Array.from({ length }, (_, i) => make(i));

function dice(seed: number, purpose: string, blocks: number) {
  const random = randomStream([seed, purpose]);
  const between = (low, high) => low + (high - low) * random();
  const monthly = (low, high) => list(MONTHS, () => between(low, high));
  return { between, monthly, blocks, byBlock: (low, high) => ({ blocks: list(blocks, () => monthly(low, high)) }) };
}

/** H0 and H2 are reservoirs, H1 is run-of-river and H3 is either. */
function plainSystem({ between, monthly, byBlock, blocks }, seed: number, openings: number) {
  const normalised = (length) => {
    const weights = list(length, () => between(1, 3));
    return weights.map((weight) => weight / weights.reduce((a, b) => a + b));
  };
  const hydros = list(4, (i) => {
    const [minVolumeHm3, usefulHm3] = [
      between(10, 50),
      i % 2 === 0 || (i === 3 && between(0, 1) < 0.5) ? between(60, 200) : 0,
    ];
    const below = i + 1 + Math.floor(between(0, 1.6));
    return {
      name: `H${i}`,
      submarket: i < 2 ? 'North' : 'South',
      downstream: below < 4 ? `H${below}` : undefined,
      minVolumeHm3,
      maxVolumeHm3: minVolumeHm3 + usefulHm3,
      initialVolumeHm3: minVolumeHm3 + between(0.2, 0.9) * usefulHm3,
      productivity: monthly(0.5, 1.2),
      maxTurbinedM3s: monthly(40 + 15 * i, 70 + 25 * i),
      maxGenerationMw: between(45 + 10 * i, 70 + 20 * i),
    };
  });
  const byPlant = (make) => Object.fromEntries(hydros.map(({ name }) => [name, make()]));
  return {
    formatVersion: 1,
    firstMonth: '2030-10',
    studyMonths: MONTHS,
    monthlyDiscount: between(0.9, 1),
    blockShares: normalised(blocks),
    penalties: {
      // A free surplus gives the compact forms of the constraints, and a dear one the general forms.
      surplusPerMwh: seed % 2 === 0 ? 0 : between(5, 40),
      spillPerM3sHour: between(0, 2),
      minOutflowPerM3sHour: monthly(100, 900),
      withdrawalPerM3sHour: monthly(300, 2000),
      turbinedPerM3sHour: monthly(100, 900),
      minGenerationPerMwh: monthly(100, 900),
      storagePerHm3: monthly(20_000, 200_000),
    },
    submarkets: [
      { name: 'North', netDemandMw: byBlock(-10, 110), deficitCostPerMwh: between(500, 900) },
      {
        name: 'South',
        netDemandMw: byBlock(150, 380),
        deficitTiers: [{ depth: 0.1, costPerMwh: between(400, 700) }, { costPerMwh: between(1000, 2000) }],
      },
      { name: 'Hub', transit: true },
    ],
    links: [
      { from: 'North', to: 'South', bothWays: true, limitMw: byBlock(10, 40), costPerMwh: between(0, 3) },
      { from: 'North', to: 'Hub', limitMw: byBlock(20, 60) },
      { from: 'Hub', to: 'South', limitMw: byBlock(20, 60) },
    ],
    hydros,
    thermals: [
      { name: 'Coal', submarket: 'North', minMw: monthly(0, 15), maxMw: monthly(20, 40), costPerMwh: monthly(30, 90) },
      { name: 'Gas', submarket: 'South', minMw: monthly(0, 10), maxMw: monthly(50, 80), costPerMwh: monthly(90, 250) },
      ...['Oil', 'Diesel'].map((name) => ({ name, submarket: 'South', maxMw: between(10, 30), costPerMwh: 350 })),
    ],
    transfers: [],
    powerLimits: [],
    storageFloors: [],
    inflows: {
      past: { flowsM3s: byPlant(() => list(12, () => between(15, 30))) },
      stated: {
        openings: normalised(openings).map((probability) => ({ probability, flowsM3s: byPlant(() => monthly(1, 25)) })),
        lagCoefficients: byPlant(() => [monthly(0.1, 0.5), between(0, 0.2)]),
      },
    },
  };
}

/** Twenty years in place of the stated inflows: seasonal, persistent, alike across plants, and far from zero. */
function history({ hydros, inflows }, { between }) {
  let [wetness, climate] = [0, 0];
  const months = list(240, (month) => {
    climate = 0.95 * climate + between(-0.04, 0.04);
    wetness = 0.6 * wetness + between(-0.2, 0.2);
    return (1 + 0.25 * Math.sin((month * Math.PI) / 6)) * Math.exp(wetness + climate);
  });
  const flows = hydros.map(({ name }) => [name, months.map((level) => level * between(20, 26))]);
  delete inflows.stated;
  inflows.history = { firstMonth: '2000-01', flowsM3s: Object.fromEntries(flows) };
  inflows.basins = [
    { name: 'Upper', plants: ['H0', 'H1'] },
    { name: 'Lower', plants: ['H2', 'H3'] },
  ];
}

const eachPlant = (change) => (document, dice) =>
  document.hydros.forEach((plant) => Object.assign(plant, change(dice, plant)));

const evaporation = (low, high) =>
  eachPlant(({ between }) => ({
    evaporationMm: list(12, () => between(low, high)),
    hydraulics: {
      levelM: [100, 0.05],
      areaKm2: [between(-195, -190), 2],
      meanTailraceM: 0,
      specificProductivity: 0.009,
    },
  }));

const storedEnergy =
  (chargedInMonth?) =>
  ({ storageFloors }, { between, monthly }) =>
    storageFloors.push({
      name: `Reserve ${storageFloors.length}`,
      reservoirs: [{ plant: 'H0' }, { plant: 'H2', mwMonthPerHm3: monthly(0.3, 0.6) }],
      minMwMonth: monthly(40, 140),
      penaltyPerMwh: between(100, 600),
      chargedInMonth,
    });

export const FEATURES = {
  'constant CVaR': (document, { between }) => (document.risk = { alpha: between(0.1, 0.6), lambda: between(0.2, 1) }),
  'CVaR by month': (document, { monthly }) => (document.risk = { alpha: monthly(0.1, 0.9), lambda: monthly(0, 1) }),
  'interchange groups': ({ powerLimits }, { between, byBlock }) =>
    powerLimits.push({
      name: 'Export',
      links: [
        { from: 'North', to: 'South' },
        { from: 'Hub', to: 'South', weight: between(0.5, 1) },
      ],
      maxMw: byBlock(10, 40),
      penaltyPerMwh: between(100, 1500),
    }),
  'electric limits': ({ powerLimits }, { between, byBlock }) =>
    powerLimits.push({
      name: 'Corridor',
      links: [{ from: 'South', to: 'North', weight: -0.5 }],
      hydros: [{ plant: 'H0' }, { plant: 'H2', weight: between(0.5, 1) }],
      minMw: byBlock(0, 15),
      maxMw: byBlock(20, 60),
      penaltyPerMwh: between(100, 1500),
    }),
  'minimum generation': eachPlant(({ byBlock }) => ({ minGenerationMw: byBlock(0, 50) })),
  'minimum stored energy, monthly': storedEnergy(),
  'minimum stored energy, yearly': storedEnergy(12),
  'volume limits': eachPlant(({ monthly }, { minVolumeHm3: low, maxVolumeHm3: high }) =>
    high > low ? { storageFloorHm3: monthly(low, low + 30), storageCeilingHm3: monthly(low + 30, high) } : {},
  ),
  'turbine limits': eachPlant(({ monthly }) => ({
    turbinedFloorM3s: monthly(0, 35),
    turbinedCeilingM3s: monthly(35, 90),
  })),
  filling: ({ hydros }, { between }) =>
    Object.assign(hydros[2], {
      operatesFrom: '2030-12',
      initialVolumeHm3: hydros[2].minVolumeHm3,
      fillingM3s: [between(5, 90), between(5, 90), 0],
    }),
  withdrawals: eachPlant(({ monthly }) => ({ withdrawalM3s: monthly(-5, 25) })),
  'minimum outflow': eachPlant(({ monthly }) => ({ minOutflowM3s: monthly(0, 80) })),
  LNG: ({ thermals }, { between, blocks }) => {
    thermals[0].committedMw = [between(0, 20)];
    thermals[1].committedMw = list(2, () => list(blocks, () => between(0, 50)));
  },
  planes: eachPlant(({ between }) => ({
    planes: [
      { perHm3: between(0, 0.02), perTurbinedM3s: between(0.9, 1.2) },
      { constantMw: between(8, 12), perHm3: between(0, 0.06), perTurbinedM3s: between(0.4, 0.7), perSpilledM3s: -0.02 },
    ],
  })),
  evaporation: evaporation(50, 300),
  'evaporation of either sign': evaporation(-300, 150),
  pumping: ({ transfers }, { between, monthly }) =>
    transfers.push({
      name: 'Pump',
      from: 'H2',
      to: 'H0',
      maxFlowM3s: monthly(5, 25),
      pump: { submarket: 'North', mwPerM3s: between(0.2, 0.8) },
    }),
  diversion: ({ transfers }, { monthly }) =>
    transfers.push(
      { name: 'Canal', from: 'H1', to: 'H2', maxFlowM3s: monthly(5, 25) },
      { name: 'Tunnel', from: 'H3', to: 'H1', maxFlowM3s: monthly(2, 10) },
    ),
  'piecewise thermal costs': ({ thermals }, { between, monthly }) => {
    thermals[1].costSteps = [
      { aboveMw: between(2, 15), costPerMwh: monthly(250, 350) },
      { aboveMw: between(25, 45), costPerMwh: 350 },
    ];
  },
  losses: ({ links }, { between }) => {
    for (const link of links)
      link.losses = [{ share: between(0, 0.05) }, { aboveMw: between(5, 25), share: between(0.1, 0.2) }];
  },
  'run-of-river plants that balance over the month': (document) => (document.runOfRiverBalance = 'month'),
  'minimum interchanges': ({ links }, { between, byBlock }) => {
    const [both, toHub] = links;
    const back = { from: both.to, to: both.from, minMw: byBlock(0, 10), minPenaltyPerMwh: between(100, 1500) };
    links.push({ ...both, ...back, bothWays: false });
    both.bothWays = false;
    toHub.minMw = byBlock(0, 20);
  },
  'a price for evaporation': (document, dice) => {
    evaporation(300, 1500)(document, dice);
    document.penalties.evaporationPerM3sHour = dice.monthly(10, 3000);
  },
};

export const EVERY_FEATURE = Object.keys(FEATURES);

/** A seed gives the same system under any features. With `fitted` it has a history in place of stated openings. */
export function randomCase(seed: number, features: string[] = [], { openings = 2, fitted = false } = {}) {
  const blocks = [2, 3, 2, 1, 3][seed % 5];
  const document = plainSystem(dice(seed, 'system', blocks), seed, openings);
  if (fitted) history(document, dice(seed, 'history', blocks));
  for (const feature of features) FEATURES[feature](document, dice(seed, feature, blocks));
  return parseCase(JSON.parse(JSON.stringify(document)));
}

/** About half of the features. */
export function someFeatures(seed: number): string[] {
  const random = randomStream([seed, 'features']);
  return EVERY_FEATURE.filter(() => random() < 0.5);
}

/** Any state that a month may begin with, a third of its volumes at an end of their range. */
export function randomState(system, lags: number, random: () => number): number[] {
  const share = () => Math.min(1, Math.max(0, 1.5 * random() - 0.25));
  return [
    ...system.hydros.flatMap(({ minVolumeHm3: low, maxVolumeHm3: high }) =>
      high > low ? [(high - low) * share()] : [],
    ),
    ...system.thermals.flatMap(({ committedMw = [] }) => committedMw.flat().map(() => 40 * share())),
    ...system.storageFloors.flatMap(({ chargedInSeason }) => (chargedInSeason === undefined ? [] : [60 * share()])),
    ...list(lags, () => 25 + 30 * random()),
  ];
}
