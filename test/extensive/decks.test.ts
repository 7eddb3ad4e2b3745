import { expect, test } from 'vitest';
import { loadCase } from '../../data/load.js';
import { planesOf } from '../../model/system/planes.js';
import { train } from '../../runs/commands.js';
import { describeWithReference, referencePath } from '../reference.js';
import { inline, scratch } from '../runs.js';
import { readTraining } from './trainings.js';

const folder = scratch();

/** Without what the extensive form lacks: curved lakes, and the shortcuts that a tiny surplus price allows. */
function deckCase(name: string) {
  const { study } = loadCase(referencePath('newave', 'decks', name));
  const hydros = study.system.hydros.map((plant) => ({
    ...plant,
    planes: planesOf(plant, 0),
    hydraulics: undefined,
    evaporationMm: undefined,
  }));
  const penalties = { ...study.system.penalties, surplusPerMwh: 0 };
  return { ...study, system: { ...study.system, hydros, penalties, headDependent: true } };
}

describeWithReference('on a real deck', () => {
  test('the bound over two months, with planes, equals the extensive form', async () => {
    const study = deckCase('test-2023-10');
    const settings = { stages: 2, openings: 2, paths: 'all', guide: 0, iterations: 100, keep: 'all' };
    const { run, lowerBound, stoppedBy } = await train(study, folder(), settings, inline);
    expect(lowerBound / (await readTraining(run, study.system)).optimum()).toBeCloseTo(1, 7);
    expect(stoppedBy).toBe('converged');
  });
});
