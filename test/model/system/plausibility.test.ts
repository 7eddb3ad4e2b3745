import { expect, test } from 'vitest';
import { parseCase } from '../../../data/case/read.js';
import { exampleCase } from '../../../data/example/example.js';
import { warningsAbout } from '../../../model/system/plausibility.js';
import { gas, lake, small, town, weir } from '../../data/case/cases.js';

test('sound cases get no warning', () => {
  expect([exampleCase(), parseCase(small())].flatMap(warningsAbout)).toEqual([]);
});

const demand = (netDemandMw) => ({ submarkets: [{ ...town, netDemandMw }] });
const flows = (Lake: number, Weir: number) => ({
  inflows: { history: { firstMonth: '1990-01', flowsM3s: { Lake: [Lake], Weir: [Weir] } } },
});
const island = {
  submarkets: [town, { ...town, name: 'Island', netDemandMw: 30 }],
  links: [{ from: 'Town', to: 'Island', limitMw: 20 }],
  hydros: [],
  thermals: [{ ...gas, submarket: 'Town', maxMw: 200 }],
  inflows: {},
};

test.each([
  [demand([100, 5000]), 'In 2030-04 the demand of the system is 5,000 MW, but all its plants can give only 210 MW.'],
  [island, 'the demand of Island is 30 MW, but its plants and links can give only 20 MW.'],
  [demand(0.1), 'Check that it is in MW.'],
  [{ thermals: [{ ...gas, minMw: 150, maxMw: 150 }] }, 'must run at 150 MW, above the demand of 100 MW.'],
  [flows(4, 0), 'The mean demand is 100 MW, but mean inflows and every thermal plant give only 90 MW.'],
  [flows(20, -21), 'The mean natural flow is negative at Weir.'],
  [flows(20, 20000), 'over 100 times what the turbines take at Weir.'],
  [{ hydros: [{ ...lake, maxVolumeHm3: 2e8 }, weir] }, 'larger than any reservoir has at Lake.'],
  [{ hydros: [lake, { ...weir, productivity: 500 }] }, 'Productivity is over 20 at Weir.'],
  [{ thermals: [{ ...gas, costPerMwh: 5000 }] }, 'costs more than the dearest deficit at Gas.'],
  [{ monthlyDiscount: 0.9 }, 'Check that it is not the yearly one.'],
])('slip %# gets one warning: $1', (changes, warning) => {
  expect(warningsAbout(parseCase(small(changes)))).toEqual([expect.stringContaining(warning)]);
});
