import { expect, test } from 'vitest';
import { loadCase } from '../../../data/load.js';
import { resolveSettings } from '../../../data/settings/resolve.js';
import { fitInflowModel } from '../../../model/inflows/fit.js';
import { compareWithHistory } from '../../../model/inflows/validation.js';
import { describeWithReference, referencePath } from '../../reference.js';

describeWithReference('the default inflow model on real decks', () => {
  test.for(['pmo-2018-01', 'test-2023-10', 'ccee-2025-01', 'NW202502.zip'])(
    'follows the inflow energy of %s with no negative flow',
    (deck) => {
      const { study } = loadCase(referencePath('newave', 'decks', deck));
      const model = fitInflowModel(study, resolveSettings('inflows', {}, study).inflows);
      const { system } = compareWithHistory(study, model, { series: 2000, seed: 1 }).summary;
      expect(system.meanError).toBeLessThan(0.02);
      expect(system.deviationError).toBeLessThan(0.1);
      expect(system.lag1Error).toBeLessThan(0.1);
      expect(system.negativeNaturalShare).toBe(0);
    },
  );
});
