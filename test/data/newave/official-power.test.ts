import { beforeAll, test } from 'vitest';
import { readAdditionalLoads } from '../../../data/newave/network.js';
import { readBlocks } from '../../../data/newave/patamar.js';
import { readSistema } from '../../../data/newave/sistema.js';
import { readThermalEntries } from '../../../data/newave/thermal-ratings.js';
import { readRatings } from '../../../data/newave/thermals.js';
import { at } from '../../../model/system/calendar.js';
import { UNLIMITED } from '../../../model/system/system.js';
import { describeWithReference } from '../../reference.js';
import { expectTable, FIRST_MONTH, readOfficialDeck, sum, withCode } from './official.js';

describeWithReference("the power system of October 2023, against NEWAVE's own output", () => {
  let deck, nodes, system, sistema, grossMw, additionalMw;
  beforeAll(() => {
    ({ deck, nodes, system } = readOfficialDeck());
    sistema = readSistema(deck);
    const additional = readAdditionalLoads(deck, nodes);
    const monthAt = (t) => FIRST_MONTH + (t < 63 ? t : t - 36);
    grossMw = (row, t) => sistema.demandMw.get(row.submarket)(monthAt(t));
    additionalMw = (row, t) => additional(row.submarket, monthAt(t));
  });
  const netMw = (row, t) => at(withCode(system.submarkets, row.submarket).netDemandMw, t);
  const limitOf = (name, row, t) => at(system.powerLimits.find((limit) => limit.name === name).maxMw, t)[row.block - 1];

  test('thermal plants have the printed minimum, maximum and cost in every month', () => {
    const value = (field) => (row, t) => at(withCode(system.thermals, row.plant)[field], t);
    // The printed minimum can lie above the maximum by its rounding. The reader lowers it, or no dispatch would exist.
    const minimum = (row, t) =>
      value('minMw')(row, t) + Math.min(0.015, Math.max(0, row.min_mw - value('maxMw')(row, t)));
    expectTable('thermal', 6426, {
      min_mw: [0.002, minimum],
      max_mw: [0.016, value('maxMw')],
      cost_per_mwh: [0, value('costPerMwh')],
    });
  });

  test('expansion and maintenance give the printed capacity factors and outage rates', () => {
    const entries = readThermalEntries(deck, nodes);
    const ratingsOf = readRatings(deck, entries);
    const rating = (name) => (row, t) => ratingsOf(entries.get(row.plant))(FIRST_MONTH + t)[name];
    expectTable('thermal_factors', 6426, {
      fcmax_pct: [0, rating('FCMAX')],
      teif_pct: [0, rating('TEIFT')],
      ip_pct: [0.005, rating('IPTER')],
    });
  });

  test('monthly demand is as printed, in the study and after it', () => {
    const residual = (row, t) =>
      sum(at(system.blockShares, t).map((share, block) => share * netMw(row, t)[block])) -
      sum(system.thermals.filter(({ submarket }) => submarket === row.submarket).map(({ minMw }) => at(minMw, t)));
    expectTable('demand_monthly', 252, {
      gross_mw: [0, grossMw],
      additional_mw: [0, additionalMw],
      net_minus_thermal_min_mw: [0.06, residual],
    });
  });

  test('load and non-simulated generation each follow their own block factors', () => {
    const blocks = readBlocks(deck, sistema);
    const net = (row, t) => netMw(row, t)[row.block - 1];
    const factor = (row, t) => blocks.load(row.submarket)(FIRST_MONTH + (t < 63 ? t : t - 36))[row.block - 1];
    const given = (row, t) => (grossMw(row, t) + additionalMw(row, t)) * factor(row, t) - net(row, t);
    expectTable('demand_by_block', 756, { net_mw: [0.505, net], non_simulated_mw: [0.505, given] });
  });

  test('interchanges have the printed limit in each direction and block', () => {
    const limit = (row, t) => {
      const link = system.links.find(({ from, to }) => from === row.from_submarket && to === row.to_submarket);
      return Math.min(99999, at(link.limitMw, t)[row.block - 1]);
    };
    expectTable('interchange_limits', 1836, { limit_mw: [0.505, limit] });
  });

  test('groups of interchanges have the printed limits, and none in months without a record', () => {
    const limit = (row, t) => limitOf(`Interchange group ${row.group}`, row, t);
    expectTable('interchange_group_limits', 945, {
      limit_mw: [0, (row, t) => (limit(row, t) === UNLIMITED ? -1 : limit(row, t))],
    });
  });

  test('electric limits are as printed', () => {
    expectTable('electric_limits', 24, {
      limit_mw: [0, (row, t) => limitOf(`Electric limit ${row.constraint}`, row, t)],
    });
  });
});
