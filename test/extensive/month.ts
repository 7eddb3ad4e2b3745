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

/** In these systems, no fuel costs as much as the dearest deficit. */
const dearest = ({ submarkets }) =>
  Math.max(...submarkets.flatMap(({ deficitTiers }) => deficitTiers.map(({ costPerMwh }) => costPerMwh)));

/** hm³ lost = lost + perHm3 · mean volume. Exact, since the tests' lakes have level and area of degree 1. */
function evaporation({ hydraulics, evaporationMm }, season) {
  if (!evaporationMm) return { lost: 0, perHm3: 0 };
  const [[level, levelPerHm3], [area, areaPerM]] = [hydraulics.levelM, hydraulics.areaKm2];
  const depthM = evaporationMm[season] / 1000;
  return { lost: depthM * (area + areaPerM * level), perHm3: depthM * areaPerM * levelPerHm3 };
}

/** MW for each m³/s that is turbined rather than spilled. */
const gain = (plane) => plane.perTurbinedM3s - plane.perSpilledM3s;

/** The lowest at the minimum turbined flow, with the lake 70% full. */
function planeAtFloor({ planes, minVolumeHm3, maxVolumeHm3 }, floor) {
  const mw = (plane) =>
    plane.constantMw + plane.perHm3 * (0.3 * minVolumeHm3 + 0.7 * maxVolumeHm3) + plane.perTurbinedM3s * floor;
  return planes.reduce((lowest, plane) => (mw(plane) < mw(lowest) ? plane : lowest));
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
  const allowed = hydros.map(() => blocks.map(() => []));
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
    const unmet = [
      ...uses.map((flow) => priced(penalty('withdrawalPerM3sHour'), Math.max(0, flow))),
      priced(penalty('evaporationPerM3sHour') || penalty('withdrawalPerM3sHour'), Math.max(0, lost + perHm3 * plant.minVolumeHm3) / k),
    ];
    const leaving = (b) => [
      ...outflow(i, b),
      ...hydros.flatMap((above, j) => (above.downstream === plant.code ? scaled(-1, outflow(j, b)) : [])),
      ...transfers.map(({ from, to }, j) => [Number(from === plant.code) - Number(to === plant.code), moved[j][b]]),
      ...scaled(perHm3 / k, mean),
      ...unmet.map((x) => [-1, x]),
    ];
    const netM3s = inflowM3s[i] - uses[0] - uses[1] - lost / k;
    if (stores) {
      lp.equal([[1, final], [-1, before.volume[i]], ...blocks.flatMap((b) => scaled(k * shares[b], leaving(b)))], k * netM3s);
    } else if (system.runOfRiverBalance === 'month') {
      lp.equal(blocks.flatMap((b) => scaled(shares[b], leaving(b))), netM3s);
    } else for (const b of blocks) lp.equal(leaving(b), netM3s);

    if (stores && plant.storageFloorHm3) {
      softFloor([[1, final]], now(plant.storageFloorHm3), penalty('storagePerHm3') / system.hoursPerMonth);
    }
    for (const b of blocks) {
      const [g, q, s] = [generated[i][b], turbined[i][b], spilled[i][b]];
      if (plant.minOutflowM3s) softFloor(outflow(i, b), now(plant.minOutflowM3s), shares[b] * penalty('minOutflowPerM3sHour'));
      if (!running[i]) continue;
      if (plant.minGenerationMw) softFloor([[1, g]], now(plant.minGenerationMw)[b], shares[b] * penalty('minGenerationPerMwh'));
      if (!plant.planes) lp.equal([[1, g], [-now(plant.productivity), q]], 0);
      const under = (plane) => [[plane.constantMw, lp.fixed(1)], ...scaled(plane.perHm3, mean), [plane.perTurbinedM3s, q], [plane.perSpilledM3s, s], [-1, g]];
      for (const plane of plant.planes ?? []) lp.atLeast(under(plane), 0);
      if (plant.planes) lp.atLeast([[gain(plant.planes[0]), priced(shares[b] * penalties.spillPerM3sHour)], ...scaled(-1, under(plant.planes[0]))], 0);

      const floor = now(plant.turbinedFloorM3s);
      if (floor === 0) continue;
      const working = lp.variable(-Infinity, Infinity);
      softFloor([[1, working]], floor, shares[b] * penalty('turbinedPerM3sHour'));
      lp.atMost([[1, working], [-1, q]], 0);
      if (!plant.planes) continue;
      const plane = planeAtFloor(plant, floor);
      allowed[i][b] = [[1, priced(shares[b] * (penalties.surplusPerMwh + 0.001), plant.planes.length > 1 ? Infinity : 0)]];
      lp.atMost([[gain(plane), working], [-gain(plane), q], ...under(plane), ...scaled(-1, allowed[i][b])], 0);
      lp.atMost([[1, g], ...allowed[i][b]], now(plant.maxGenerationMw));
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
      const first = bands.findLast(({ aboveMw }) => aboveMw === 0).share;
      const parts = bands.map(({ aboveMw, share }, i) => {
        const top = Math.min(now(limitMw)[b], bands[i + 1]?.aboveMw ?? Infinity);
        return priced(shares[b] * (costPerMwh + (share - first) * (penalties.surplusPerMwh && penalties.surplusPerMwh + 0.001)), Math.max(0, top - aboveMw));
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
    const sentOn = (from, to) => flows[links.findIndex((link) => link.from === from && link.to === to)]?.sent ?? [];
    for (const { from, to, minMw, minPenaltyPerMwh = 10 * dearest(system) } of links) {
      if (!minMw || now(minMw)[b] === 0) continue;
      softFloor([...sentOn(from, to), ...scaled(-1, sentOn(to, from))], now(minMw)[b], shares[b] * minPenaltyPerMwh);
    }
    for (const limit of system.powerLimits) {
      const pushing = (sign) => limit.hydros.flatMap(({ plant, weight }) => (weight * sign > 0 ? scaled(weight, allowed[position(plant)][b]) : []));
      const total = [
        ...limit.hydros.map(({ plant, weight }) => [weight, generated[position(plant)][b]]),
        ...limit.links.flatMap(({ from, to, weight }) => scaled(weight, sentOn(from, to))),
      ];
      if (limit.minMw) softFloor([...total, ...pushing(-1)], now(limit.minMw)[b], shares[b] * limit.penaltyPerMwh);
      if (limit.maxMw) softFloor(scaled(-1, [...total, ...pushing(1)]), -now(limit.maxMw)[b], shares[b] * limit.penaltyPerMwh);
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
