/** Falls has 100 m³/s, gives 1 MW for each, and can only be used by a town of 20 MW. A month is 100 hours. */
import { expect, test } from 'vitest';
import { parseCase } from '../../../data/case/read.js';
import { brokenIdentities, idleTurbining } from '../../../model/audit/identities.js';
import { operatedMonth } from '../audit/months.js';

const ONE_PLANE = [{ perTurbinedM3s: 1 }];
/** 1 MW for each of the first 40 m³/s, and 0.5 MW for each one more. The flatter plane comes first. */
const TWO_PLANES = [{ constantMw: 20, perTurbinedM3s: 0.5 }, { perTurbinedM3s: 1 }];
const town = (netDemandMw) => ({ name: 'Town', netDemandMw, deficitCostPerMwh: 1000 });
const line = (maxMw, penaltyPerMwh = 500) => [{ name: 'Line', hydros: [{ plant: 'Falls' }], maxMw, penaltyPerMwh }];

function month(falls, body = {}, physicalFlows = true) {
  const { system } = parseCase({
    formatVersion: 1,
    firstMonth: '2030-01',
    studyMonths: 1,
    hoursPerMonth: 100,
    submarkets: [town(20)],
    hydros: [{ name: 'Falls', productivity: 1, maxTurbinedM3s: 100, maxGenerationMw: 100, ...falls }],
    inflows: { stated: { openings: [{ flowsM3s: { Falls: 100 } }] } },
    ...body,
  });
  const operated = operatedMonth({ ...system, physicalFlows }, 0, [], [100]);
  expect(brokenIdentities(operated, [])).toEqual([]);
  return operated;
}

function expectOperation({ operation }, expected) {
  for (const [key, value] of Object.entries(expected)) {
    expect(operation[key][0] ?? operation[key], key).toBeCloseTo(value, 6);
  }
}

test.each([ONE_PLANE, TWO_PLANES].map((planes) => ({ planes })))(
  'under a power limit that does not bind, a plant spills what nobody needs (%#)',
  ({ planes }) => {
    const operated = month({ planes }, { powerLimits: line(1000), penalties: { surplusPerMwh: 1 } });
    expectOperation(operated, { hydroPlantMw: 20, turbinedM3s: 20, spilledM3s: 80 });
  },
);

test('that spill pays its price', () => {
  const penalties = { spillPerM3sHour: 2, surplusPerMwh: 10 };
  expectOperation(month({ planes: ONE_PLANE }, { penalties }), { turbinedM3s: 20, cost: 80 * 2 * 100 });
});

test('with no price on spill or surplus, generation still follows from the flows', () => {
  const penalties = { spillPerM3sHour: 0, surplusPerMwh: 0 };
  const operated = month({ planes: TWO_PLANES }, { penalties, powerLimits: line(50) });
  expect(idleTurbining(operated)).toEqual([]);
  expectOperation(operated, { cost: 0 });
});

test('a plant at the limit of its generators spills the rest, of its minimum outflow too', () => {
  const operated = month({ planes: ONE_PLANE, maxGenerationMw: 20, minOutflowM3s: 70 });
  expectOperation(operated, { hydroPlantMw: 20, turbinedM3s: 20, spilledM3s: 80, minOutflowCost: 0 });
});

test('in a flood, a plant does not turbine a trickle for less than nothing', () => {
  const planes = [{ perTurbinedM3s: 1, perSpilledM3s: -0.5 }];
  const { operation } = month({ planes, minOutflowM3s: 5 }, { submarkets: [town(0)] });
  expect(operation.hydroPlantMw[0]).toBeGreaterThan(0.6 * operation.turbinedM3s[0]);
});

const floored = (planes) => ({ planes, turbinedFloorM3s: 60, penalties: { turbinedPerM3sHour: 300 } });

test('a minimum turbined flow is met by generating, even a surplus', () => {
  const operated = month(floored(TWO_PLANES), { penalties: { spillPerM3sHour: 0, surplusPerMwh: 7 } });
  expectOperation(operated, { turbinedM3s: 60, hydroPlantMw: 50, surplusMw: 30, cost: 30 * 7 * 100 });
});

test('against a dearer power limit, the minimum is missed at its price', () => {
  const operated = month(floored(ONE_PLANE), { powerLimits: line(45) });
  expectOperation(operated, { turbinedM3s: 45, hydroPlantMw: 45, limitsCost: 15 * 300 * 100 });
});

test('against a cheaper power limit, that limit is missed at its price', () => {
  const operated = month(floored(TWO_PLANES), { powerLimits: line(45, 400) });
  expectOperation(operated, { turbinedM3s: 60, hydroPlantMw: 50, limitsCost: 5 * 400 * 100 });
});

test('a minimum that the generators cannot take is missed', () => {
  const operated = month({ ...floored(TWO_PLANES), maxGenerationMw: 45 });
  expectOperation(operated, { turbinedM3s: 50, hydroPlantMw: 45, limitsCost: 10 * 300 * 100 });
});

test('the model of stored runs keeps its idle flow, which is measured', () => {
  const operated = month({ planes: ONE_PLANE }, { powerLimits: line(1000) }, false);
  expect(idleTurbining(operated)).toEqual([{ name: 'Falls', idleM3s: 80 }]);
  expect(brokenIdentities({ ...operated, system: { ...operated.system, physicalFlows: true } }, [])).toContainEqual(
    expect.objectContaining({ subject: 'Falls', quantity: 'the generation (MW)', found: 20, least: 100 }),
  );
});

test.each([0, 0.02, 5])('a link loses only what its flow makes it lose, at a surplus price of %d', (price) => {
  const operated = month(
    { submarket: 'Hills', turbinedFloorM3s: 100 },
    {
      penalties: { surplusPerMwh: price },
      submarkets: [town(20), { name: 'Hills', netDemandMw: 0, deficitCostPerMwh: 1000 }],
      links: [{ from: 'Hills', to: 'Town', limitMw: 100, losses: [{ aboveMw: 50, share: 0.5 }] }],
    },
  );
  expectOperation(operated, { linkSentMw: 20, linkLostMw: 0 });
});
