import fc from 'fast-check';
import { expect, test } from 'vitest';
import { brokenIdentities, describeBreach } from '../../../model/audit/identities.js';
import { randomStream } from '../../../model/random.js';
import { initialCarried } from '../../../model/state.js';
import { aggregate } from '../../../model/system/ree/aggregate.js';
import { EVERY_FEATURE, randomCase, randomState } from '../../extensive/systems.js';
import { operatedMonth } from './months.js';

const months = fc.record({
  seed: fc.integer({ min: 1, max: 1000 }),
  features: fc.subarray(EVERY_FEATURE, { minLength: 6 }),
  model: fc.constantFrom('planes', 'planes', 'constant', 'ree'),
  t: fc.integer({ min: 0, max: 7 }),
  /** From rivers that lose water to floods, and from no load to a deficit. */
  wetness: fc.constantFrom(-0.3, 0.3, 1, 4, 30),
  load: fc.constantFrom(0, 0.2, 1, 2),
  surplusPerMwh: fc.constantFrom(0, 0.02, 30),
  spillPerM3sHour: fc.constantFrom(0, 0.005, 2),
});

function solved({ seed, features, model, t, wetness, load, ...prices }) {
  const study = randomCase(seed, model === 'planes' ? [...new Set([...features, 'planes'])] : features);
  const submarkets = study.system.submarkets.map((submarket) => ({
    ...submarket,
    netDemandMw: submarket.netDemandMw.map((blocks) => blocks.map((mw) => mw * load)),
  }));
  const penalties = { ...study.system.penalties, ...prices };
  const plants = { ...study.system, submarkets, penalties, headDependent: model === 'planes', physicalFlows: true };
  const system = model === 'ree' ? aggregate({ ...study, system: plants }, 'submarket').study.system : plants;
  const random = randomStream([seed, 'month']);
  const carried = model === 'ree' ? initialCarried(system) : randomState(system, 0, random);
  const inflowM3s = system.hydros.map(() => 30 * wetness * random());
  return { month: operatedMonth(system, t, carried, inflowM3s), carried };
}

test('every operation obeys every identity, at constant productivity, under planes and on REEs', () => {
  fc.assert(
    fc.property(months, (given) => {
      const { month, carried } = solved(given);
      expect(brokenIdentities(month, carried).map(describeBreach)).toEqual([]);
    }),
    { seed: 1, numRuns: 200, endOnFailure: true },
  );
});

/** Prices are the LP's duals, and the future cost and the guide's charge are no cost of the month. */
const NOT_PHYSICAL = ['cmoPerMwh', 'waterValuePerHm3', 'futureCost', 'guideCharge'];

test('any one physical number or cost that is changed breaks an identity', () => {
  const features = EVERY_FEATURE.filter((feature) => feature !== 'turbine limits');
  const { month, carried } = solved({ seed: 6, features, model: 'planes', t: 2, wetness: 1, load: 1 });
  const unnoticed = Object.entries(month.operation).flatMap(([key, value]) => {
    if (NOT_PHYSICAL.includes(key)) return [];
    const changes =
      typeof value === 'number' ? [value * 1.0001 + 100] : Array.from(value, (x, i) => value.with(i, x + 0.1));
    const isSound = (changed) =>
      brokenIdentities({ ...month, operation: { ...month.operation, [key]: changed } }, carried).length === 0;
    return changes.some(isSound) ? [key] : [];
  });
  expect(brokenIdentities(month, carried)).toEqual([]);
  expect(unnoticed).toEqual([]);
});

test('a breach names the quantity, the place and what was expected', () => {
  const breach = { quantity: 'the generation (MW)', subject: 'Falls', block: 0, found: 20, least: 100, most: 100 };
  expect(describeBreach(breach)).toBe('the generation (MW) of Falls in block 1 is 20 and should be 100');
  expect(describeBreach({ ...breach, block: undefined, least: 0, most: 10 })).toBe(
    'the generation (MW) of Falls is 20 and should be at most 10',
  );
});
