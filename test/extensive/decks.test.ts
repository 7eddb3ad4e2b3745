import { expect, test } from 'vitest';
import { loadCase } from '../../data/load.js';
import { planesOf } from '../../model/system/planes.js';
import { train } from '../../workers/runs/commands.js';
import { describeWithReference, referencePath } from '../reference.js';
import { inline, scratch } from '../runs.js';
import { readTraining } from './trainings.js';

const folder = scratch();

/** Without what the extensive form lacks: curved lakes, and the shortcuts that a tiny surplus price allows. */
function deckCase(name: string, headDependent: boolean) {
  const { study } = loadCase(referencePath('newave', 'decks', name));
  const hydros = study.system.hydros.map((plant) => ({
    ...plant,
    planes: headDependent ? planesOf(plant, 0) : undefined,
    hydraulics: undefined,
    evaporationMm: undefined,
  }));
  const penalties = { ...study.system.penalties, surplusPerMwh: 0 };
  return { ...study, system: { ...study.system, hydros, penalties, headDependent } };
}

describeWithReference('on a real deck the bound equals the extensive form', () => {
  test.each([
    { deck: 'pmo-2018-01', stages: 2, planes: false },
    { deck: 'ccee-2025-01', stages: 1, planes: true },
  ])('$deck, $stages months, planes $planes', async ({ deck, stages, planes }) => {
    const study = deckCase(deck, planes);
    const settings = { stages, openings: 2, paths: 'all', guide: 0, iterations: 100, keep: 'all' };
    const { run, lowerBound, stoppedBy } = await train(study, folder(), settings, inline);
    expect(lowerBound / (await readTraining(run, study.system)).optimum()).toBeCloseTo(1, 7);
    expect(stoppedBy).toBe('converged');
  });
});
