import { describe, expect, test } from 'vitest';
import { parseCase } from '../../../data/case/read.js';
import { RESULT } from '../../../data/run/layout.js';
import { Store } from '../../../data/store/store.js';
import { train } from '../../../runs/commands.js';
import { readTraining } from '../../extensive/trainings.js';
import { inline, scratch } from '../../runs.js';

const folder = scratch();

/** One-hour months with a load of 10, a turbine of 10 below a lake, and gas at 50. */
const valley = ({ months, lakeHm3, flows, spillPerM3sHour = 0 }) =>
  parseCase({
    formatVersion: 1,
    firstMonth: '2030-01',
    studyMonths: months,
    hoursPerMonth: 1,
    hm3PerM3sMonth: 1,
    submarkets: [{ name: 'Town', netDemandMw: 10, deficitCostPerMwh: 1000 }],
    hydros: [{ name: 'Lake', maxVolumeHm3: lakeHm3, initialVolumeHm3: 0, productivity: 1, maxTurbinedM3s: 10 }],
    thermals: [{ name: 'Gas', maxMw: 10, costPerMwh: 50 }],
    penalties: { spillPerM3sHour },
    inflows: { stated: { openings: flows.map((flow) => ({ flowsM3s: { Lake: flow } })) } },
  });

describe('dry paths', () => {
  // The first month ends with 30, 20, 10 or 0 hm³ above its load, and the last needs none of it.
  const study = valley({ months: 2, lakeHm3: 100, flows: [40, 10, 30, 20] });

  test('meet the driest quarter of the openings half the time', async () => {
    const shareOfDriest = async (dryPaths) => {
      const { run } = await train(study, folder(), { paths: 1, iterations: 200, dryPaths, keep: 'all' }, inline);
      const { states } = (await readTraining(run, study.system)).cutsAt(0);
      const onDryTurns = states.filter((_, i) => (i + 1) % 2 === 0);
      return onDryTurns.filter(([volume]) => volume === 0).length / onDryTurns.length;
    };
    // u² < 1/4 when u < 1/2. A hundred draws come within 0.12.
    expect(Math.abs((await shareOfDriest(true)) - 0.5)).toBeLessThan(0.12);
    expect(Math.abs((await shareOfDriest(false)) - 0.25)).toBeLessThan(0.12);
  });

  test('change neither the optimum nor the mean cost of the forward paths', async () => {
    // With no storage to speak of, each of the three months costs 500 or nothing.
    const dryOrNot = valley({ months: 3, lakeHm3: 1e-9, flows: [10, 0] });
    const { run, lowerBound } = await train(dryOrNot, folder(), { paths: 1200, iterations: 1, dryPaths: true }, inline);
    expect(lowerBound).toBeCloseTo(750, 4);
    // Counted in, the dry half would raise it to 905. The standard error is 18.
    const { convergence } = (await new Store(run).readJson(RESULT)).training;
    expect(Math.abs(convergence[0].meanPathCost - 750)).toBeLessThan(55);
  });
});

describe('cuts that skip ties', () => {
  // The lake fills in the first month, which spills 15. The other two spill 20 each.
  const boundAt = async (spillPerM3sHour, cutsSkipTies) => {
    const study = valley({ months: 3, lakeHm3: 5, flows: [30], spillPerM3sHour });
    return (await train(study, folder(), { paths: 1, iterations: 3, cutsSkipTies }, inline)).lowerBound;
  };

  test('leave a tiny price out of the later months of the bound', async () => {
    // Spilling is cheaper than a surplus, at its default price.
    expect(await boundAt(0.005, false)).toBeCloseTo(55 * 0.005, 6);
    expect(await boundAt(0.005, true)).toBeCloseTo(15 * 0.005, 6);
  });

  test('keep a price that is a real cost', async () => {
    expect(await boundAt(2, true)).toBeCloseTo(55 * 2, 6);
  });
});
