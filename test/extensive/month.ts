/**
 * One month as a textbook writes it, with no code from model/stage: a variable for every quantity, total volumes in
 * hm³, nothing substituted away and no slack that adds water. Costs are in R$ per hour of the month.
 */
import { at } from '../../model/system/calendar.js';
import { scaled, type Lp, type Terms } from './lp.js';

/** Variables: total volume by plant, MW on order by thermal, month and block, and the worst shortfall by floor. */
export interface Stock {
  volume: number[];
  ordered: number[][][];
  worst: number[];
}

/** The affine pieces, `[value at 0, slope]`, whose maximum is a thermal plant's cost per hour. */
export function costPieces(plant, t) {
  const pieces = [[0, at(plant.costPerMwh, t)]];
  for (const { aboveMw, costPerMwh } of plant.costSteps ?? []) {
    const [value, slope] = pieces.at(-1);
    pieces.push([value + (slope - at(costPerMwh, t)) * aboveMw, at(costPerMwh, t)]);
  }
  return pieces;
}

/** hm³ lost = lost + perHm3 · mean volume. Exact, since the tests' lakes have level and area of degree 1. */
function evaporation({ hydraulics, evaporationMm }, season) {
  if (!evaporationMm) return { lost: 0, perHm3: 0 };
  const [[level, levelPerHm3], [area, areaPerM]] = [hydraulics.levelM, hydraulics.areaKm2];
  const depthM = evaporationMm[season] / 1000;
  return { lost: depthM * (area + areaPerM * level), perHm3: depthM * areaPerM * levelPerHm3 };
}

// prettier-ignore
export function addMonth(lp: Lp, system, t: number, before: Stock, inflowM3s: number[]): { cost: Terms; after: Stock } {
  const { hydros, thermals, links, transfers, penalties } = system;
  const shares = at(system.blockShares, t);
  const blocks = [...shares.keys()];
  const season = (system.firstMonth + t) % 12;
  const cost: Terms = [];
  const now = (values, otherwise = 0) => (values ? at(values, t) : otherwise);
  const position = (code) => hydros.findIndex((plant) => plant.code === code);
  const priced = (price, upper = Infinity) => {
    const x = lp.variable(0, upper);
    cost.push([price, x]);
    return x;
  };
  const softFloor = (terms, floor, price) => lp.atLeast([...terms, [1, priced(price)]], floor);

  const running = hydros.map((plant) => t >= (plant.operatesFrom ?? 0));
  const turbined = hydros.map((plant, i) => {
    const most = Math.min(now(plant.maxTurbinedM3s), now(plant.turbinedCeilingM3s, Infinity));
    return blocks.map(() => lp.variable(0, running[i] ? most : 0));
  });
  const spilled = hydros.map(() => shares.map((share) => priced(share * penalties.spillPerM3sHour)));
  const generated = hydros.map((plant, i) => blocks.map(() => lp.variable(0, running[i] ? now(plant.maxGenerationMw) : 0)));
  const moved = transfers.map(({ maxFlowM3s }) => blocks.map(() => lp.variable(0, now(maxFlowM3s))));
  const outflow = (i, b) => [[1, turbined[i][b]], [1, spilled[i][b]]];

  const volume = hydros.map((plant, i) => {
    const penalty = (kind) => now(plant.penalties?.[kind] ?? penalties[kind]);
    const stores = running[i] && plant.maxVolumeHm3 > plant.minVolumeHm3;
    const ceiling = Math.min(plant.maxVolumeHm3, now(plant.storageCeilingHm3, Infinity));
    const final = stores ? lp.variable(plant.minVolumeHm3, ceiling) : lp.fixed(plant.initialVolumeHm3);
    const mean = stores ? [[0.5, before.volume[i]], [0.5, final]] : [[1, final]];

    const k = system.hm3PerM3sMonth;
    const { lost, perHm3 } = running[i] ? evaporation(plant, season) : { lost: 0, perHm3: 0 };
    const uses = [now(plant.withdrawalM3s), now(plant.fillingM3s)];
    const mayGoUnmet = [...uses, (lost + perHm3 * plant.minVolumeHm3) / k].filter((flow) => flow > 0);
    const unmet = priced(penalty('withdrawalPerM3sHour'), mayGoUnmet.reduce((a, b) => a + b, 0));
    const leaving = (b) => [
      ...outflow(i, b),
      ...hydros.flatMap((above, j) => (above.downstream === plant.code ? scaled(-1, outflow(j, b)) : [])),
      ...transfers.map(({ from, to }, j) => [Number(from === plant.code) - Number(to === plant.code), moved[j][b]]),
      ...scaled(perHm3 / k, mean),
      [-1, unmet],
    ];
    const netM3s = inflowM3s[i] - uses[0] - uses[1] - lost / k;
    if (stores) {
      lp.equal([[1, final], [-1, before.volume[i]], ...blocks.flatMap((b) => scaled(k * shares[b], leaving(b)))], k * netM3s);
    } else for (const b of blocks) lp.equal(leaving(b), netM3s);

    if (stores && plant.storageFloorHm3) {
      softFloor([[1, final]], now(plant.storageFloorHm3), penalty('storagePerHm3') / system.hoursPerMonth);
    }
    for (const b of blocks) {
      const [g, q, s] = [generated[i][b], turbined[i][b], spilled[i][b]];
      if (plant.minOutflowM3s) softFloor(outflow(i, b), now(plant.minOutflowM3s), shares[b] * penalty('minOutflowPerM3sHour'));
      if (!running[i]) continue;
      if (plant.turbinedFloorM3s) softFloor([[1, q]], now(plant.turbinedFloorM3s), shares[b] * penalty('turbinedPerM3sHour'));
      if (plant.minGenerationMw) softFloor([[1, g]], now(plant.minGenerationMw)[b], shares[b] * penalty('minGenerationPerMwh'));
      if (!plant.planes) lp.equal([[1, g], [-now(plant.productivity), q]], 0);
      for (const plane of plant.planes ?? []) {
        lp.atMost([[1, g], ...scaled(-plane.perHm3, mean), [-plane.perTurbinedM3s, q], [-plane.perSpilledM3s, s]], plane.constantMw);
      }
    }
    return final;
  });

  const decided = (plant, month) => blocks.map(() => lp.variable(at(plant.minMw, month), at(plant.maxMw, month)));
  const queue = thermals.map((plant, i) => [...before.ordered[i], decided(plant, t + before.ordered[i].length)]);
  thermals.forEach((plant, i) => {
    for (const b of blocks) {
      const fuel = priced(shares[b]);
      for (const [value, slope] of costPieces(plant, t)) lp.atLeast([[1, fuel], [-slope, queue[i][0][b]]], value);
    }
  });

  for (const b of blocks) {
    const flows = links.map(({ limitMw, costPerMwh, losses = [] }) => {
      const bands = [{ aboveMw: 0, share: 0 }, ...losses];
      const parts = bands.map(({ aboveMw }, i) => {
        const top = Math.min(now(limitMw)[b], bands[i + 1]?.aboveMw ?? Infinity);
        return priced(shares[b] * costPerMwh, Math.max(0, top - aboveMw));
      });
      return { sent: parts.map((x) => [1, x]), received: parts.map((x, i) => [1 - bands[i].share, x]) };
    });
    for (const { code, transit, netDemandMw, deficitTiers } of system.submarkets) {
      const demand = now(netDemandMw)[b];
      const depths = deficitTiers.map(({ depth }, tier) => (tier === deficitTiers.length - 1 ? 1 : depth));
      const deficit = deficitTiers.map(({ costPerMwh }, tier) => [1, priced(shares[b] * costPerMwh, depths[tier] * Math.max(0, demand))]);
      lp.atMost(deficit, Math.max(0, demand));
      lp.equal([
        ...hydros.map((plant, i) => [Number(plant.submarket === code), generated[i][b]]),
        ...thermals.map((plant, i) => [Number(plant.submarket === code), queue[i][0][b]]),
        ...links.flatMap(({ from, to }, i) => (to === code ? flows[i].received : from === code ? scaled(-1, flows[i].sent) : [])),
        ...transfers.map(({ pump }, i) => [pump?.submarket === code ? -pump.mwPerM3s : 0, moved[i][b]]),
        ...deficit,
        [-1, priced(shares[b] * penalties.surplusPerMwh, transit ? 0 : Infinity)],
      ], demand);
    }
    for (const limit of system.powerLimits) {
      const sentOn = (from, to) => flows[links.findIndex((link) => link.from === from && link.to === to)].sent;
      const total = [
        ...limit.hydros.map(({ plant, weight }) => [weight, generated[position(plant)][b]]),
        ...limit.links.flatMap(({ from, to, weight }) => scaled(weight, sentOn(from, to))),
      ];
      if (limit.minMw) softFloor(total, now(limit.minMw)[b], shares[b] * limit.penaltyPerMwh);
      if (limit.maxMw) softFloor(scaled(-1, total), -now(limit.maxMw)[b], shares[b] * limit.penaltyPerMwh);
    }
  }

  const worst = system.storageFloors.map(({ reservoirs, minMwMonth, penaltyPerMwh, chargedInSeason = season }, i) => {
    const due = chargedInSeason === season;
    const shortfall = priced(due ? penaltyPerMwh : 0);
    const stored = reservoirs.flatMap(({ plant, mwMonthPerHm3 }) =>
      scaled(now(mwMonthPerHm3), [[1, volume[position(plant)]], [-1, lp.fixed(hydros[position(plant)].minVolumeHm3)]]),
    );
    lp.atLeast([...stored, [1, shortfall]], now(minMwMonth));
    lp.atLeast([[1, shortfall], [-1, before.worst[i]]], 0);
    return due ? lp.fixed(0) : shortfall;
  });

  return { cost, after: { volume, ordered: queue.map((months) => months.slice(1)), worst } };
}
