/** Inflows in m³/s by plant, as inflow energy by equivalent plant. */
import type { History, InflowRecord, StatedInflows } from '../../inflows/record.js';
import { dot } from '../../statistics/least-squares.js';
import { seasonOf } from '../calendar.js';
import { cascadeOf, sumUpstream } from '../cascade.js';
import type { System } from '../system.js';
import { weightedMean, type Part } from './parts.js';

const energyInflows = (parts: readonly Part[], plantM3s: ArrayLike<number>) =>
  parts.map(({ inflowMwPerM3s }) => dot(inflowMwPerM3s, plantM3s));

/** Each group is one basin, so one model is fitted to its total inflow energy and shared among its parts. */
export function equivalentInflows(record: InflowRecord, parts: readonly Part[]): InflowRecord {
  const { history, past, firstMonthM3s, stated } = record;
  const groups = [...new Set(parts.map(({ group }) => group))];
  return {
    ...(history && { history: equivalentHistory(history, parts) }),
    past: past.map((flowsM3s) => energyInflows(parts, flowsM3s)),
    basins: groups.map((group) => ({
      name: group.name,
      plants: parts.filter((part) => part.group === group).map(({ code }) => code),
    })),
    ...(firstMonthM3s && { firstMonthM3s: energyInflows(parts, firstMonthM3s) }),
    ...(stated && { stated: equivalentStated(stated, parts) }),
  };
}

/** A gap at a plant is a gap in the parts that its water reaches. */
function equivalentHistory({ firstMonth, flowsM3s }: History, parts: readonly Part[]): History {
  const energies = flowsM3s.map((flows) =>
    energyInflows(parts, flows.map(Number)).map((mw, part) =>
      flows.some((flow, plant) => flow === null && parts[part].inflowMwPerM3s[plant] > 0) ? null : mw,
    ),
  );
  return { firstMonth, flowsM3s: energies };
}

/** A part's lag coefficients are its plants', weighted by their inflow energy: exact when they all have the same. */
function equivalentStated({ openings, lagCoefficients }: StatedInflows, parts: readonly Part[]): StatedInflows {
  const meanCoefficients = (byPlant: readonly (readonly number[])[], { inflowMwPerM3s }: Part) => {
    const plants = [...byPlant.keys()].filter((plant) => inflowMwPerM3s[plant] > 0);
    const weights = plants.map((plant) =>
      openings.flat().reduce((mw, { probability, flowsM3s }) => {
        return mw + probability * inflowMwPerM3s[plant] * Math.abs(flowsM3s[plant]);
      }, 0),
    );
    return Array.from({ length: Math.max(...byPlant.map(({ length }) => length)) }, (_, lag) => {
      const coefficients = plants.map((plant) => byPlant[plant].at(lag) ?? 0);
      return plants.length > 0 ? weightedMean(coefficients, weights) : 0;
    });
  };
  return {
    openings: openings.map((month) =>
      month.map(({ probability, flowsM3s }) => ({ probability, flowsM3s: energyInflows(parts, flowsM3s) })),
    ),
    ...(lagCoefficients && {
      lagCoefficients: lagCoefficients.map((byPlant) => parts.map((part) => meanCoefficients(byPlant, part))),
    }),
  };
}

/** For month `t`, the natural flows `[year][plant]` on record in that calendar month. Months with a gap are left out. */
export function naturalFlowsOnRecord(system: System, history: History | undefined): (t: number) => number[][] {
  const cascade = cascadeOf(system.hydros);
  const bySeason = Array.from({ length: 12 }, (): number[][] => []);
  history?.flowsM3s.forEach((flows, month) => {
    if (!flows.every((flow) => flow !== null)) return;
    bySeason[seasonOf(history.firstMonth + month)].push(sumUpstream(cascade, flows).map((flow) => Math.max(0, flow)));
  });
  return (t) => bySeason[seasonOf(system.firstMonth + t)];
}
