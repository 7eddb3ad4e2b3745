/** A month's whole LP in CPLEX format: every row and every cut, with the state and inflows in the right-hand sides. */
import { nextLags } from '../inflows/dynamics.js';
import { cutAt } from '../stage/cuts.js';
import { rightHandSide } from '../stage/rows.js';
import { dot } from '../stage/sparse.js';
import type { StageLp } from '../stage/stage.js';
import { formatMonth } from '../system/calendar.js';
import type { Dispatch } from './dispatch.js';

type Term = readonly [weight: number, column: string];

/** A column fixed at 1, since not every reader takes a constant in the objective. */
const ONE = 'one';
const TERMS_PER_LINE = 4;

const identifier = (name: string) => name.replace(/\W/g, '_');
const comment = (text: string) => `\\ ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}`;

function sumText(terms: readonly Term[]): string {
  const written = terms
    .filter(([weight]) => weight !== 0)
    .map(([weight, column], i) => {
      const indent = i > 0 && i % TERMS_PER_LINE === 0 ? '\n   ' : '';
      return `${indent} ${weight < 0 ? '-' : '+'} ${Math.abs(weight)} ${column}`;
    });
  return written.join('') || ` 0 ${ONE}`;
}

function rowText(name: string, terms: readonly Term[], lower: number, upper: number): string[] {
  const row = (suffix: string, relation: string) => ` ${identifier(name)}${suffix}:${sumText(terms)} ${relation}`;
  if (lower === upper) return [row('', `= ${lower}`)];
  const below = lower > -Infinity ? [row('', `>= ${lower}`)] : [];
  return upper < Infinity ? [...below, row(below.length > 0 ? '_upper' : '', `<= ${upper}`)] : below;
}

const boundText = (value: number) => (Number.isFinite(value) ? String(value) : value < 0 ? '-inf' : '+inf');

export function lpFile({ stage, cuts, state, inflow, steeringWeight }: Dispatch): string {
  const { program, objective, costUnit, ownColumns, steeringCosts, outgoing, future } = stage;
  const columns = program.columnNames.slice(0, steeringWeight > 0 ? undefined : ownColumns).map(identifier);
  const parameters = Float64Array.of(...state.carried, ...inflow.plantM3s);
  const fixedCost = stage.mustRunCost + costUnit * (objective.constant + dot(objective.onParameters, 0, parameters));
  const costs = columns.map((column, i): Term => {
    const cost = i < ownColumns ? objective.onColumns[i] : steeringWeight * steeringCosts[i - ownColumns];
    return [costUnit * cost, column];
  });
  const { shift, intercept } = rightHandSide(stage, parameters, nextLags(state.lags, inflow.basinM3s), cuts);
  const { starts, indices, values } = program.onColumns;
  const rows = program.rowNames.flatMap((name, row) => {
    if (program.loading[row] === 'steering' && steeringWeight === 0) return [];
    const terms = [...indices.subarray(starts[row], starts[row + 1])].map((column, i): Term => [
      values[starts[row] + i],
      columns[column],
    ]);
    return rowText(name, terms, program.rowLower[row] - shift[row], program.rowUpper[row] - shift[row]);
  });
  const cutRows = [...cuts.active].flatMap((cut) => {
    const { slopes } = cutAt(cuts, cut);
    const terms = outgoing.map(({ column, unit }, item): Term => [
      (-slopes[item] * unit) / future.unit,
      columns[column],
    ]);
    return rowText(`cut_${cut + 1}`, [[1, columns[future.column]], ...terms], intercept(cut) / future.unit, Infinity);
  });
  return [
    ...legend(stage).map(comment),
    'Minimize',
    ` cost:${sumText([[fixedCost, ONE], ...costs])}`,
    'Subject To',
    ...rows,
    ...cutRows,
    'Bounds',
    ` ${ONE} = 1`,
    ...columns.map(
      (name, i) => ` ${boundText(program.columnLower[i])} <= ${name} <= ${boundText(program.columnUpper[i])}`,
    ),
    'End\n',
  ].join('\n');
}

function legend({ system, t, future, blockHours }: StageLp): string[] {
  const coded = (kind: string, entities: readonly { code: number; name: string }[]) =>
    entities.map(({ code, name }) => `${kind} ${code}: ${name}`);
  const numbered = (kind: string, names: readonly string[]) => names.map((name, i) => `${kind} ${i + 1}: ${name}`);
  return [
    `The dispatch of ${formatMonth(system.firstMonth + t)}: ${system.name}`,
    "The objective is in R$: the month's cost, the discounted future cost and the storage guide's charge.",
    `Flows are in m3/s and power in MW. A unit of volume is ${system.hm3PerM3sMonth} hm3, and one of future_cost is R$ ${future.unit}.`,
    `Names end in a code from the list below, a cost step (_s1) and a load block (_b1). Blocks last ${blockHours.map((hours) => hours.toFixed(2)).join(', ')} hours.`,
    "A thermal column is the power above the minimum, of all its submarket's plants that have that cost.",
    ...coded('submarket', system.submarkets),
    ...coded('hydro', system.hydros),
    ...coded('thermal', system.thermals),
    ...coded('transfer', system.transfers),
    ...numbered(
      'link',
      system.links.map(({ from, to }) => `submarket ${from} to ${to}`),
    ),
    ...numbered(
      'power limit',
      system.powerLimits.map(({ name }) => name),
    ),
    ...numbered(
      'storage floor',
      system.storageFloors.map(({ name }) => name),
    ),
  ];
}
