import { expect, test } from 'vitest';
import { loadCase } from '../../../data/load.js';
import { resolveSettings } from '../../../data/settings/resolve.js';
import { fitInflowModel } from '../../../model/inflows/fit.js';
import { compareWithHistory } from '../../../model/inflows/validation.js';
import { describeWithReference, referencePath } from '../../reference.js';

describeWithReference('the default inflow model on real decks', () => {
  test.for(['pmo-2018-01', 'test-2023-10', 'ccee-2025-01', 'NW202502.zip'])(
    'follows the inflow energy, droughts and low flows of %s with no negative flow',
    (deck) => {
      const { study } = loadCase(referencePath('newave', 'decks', deck));
      const model = fitInflowModel(study, resolveSettings('inflows', {}, study).inflows);
      const { system, operation } = compareWithHistory(study, model, { series: 700, seed: 1 }).summary;
      expect(system.meanError).toBeLessThan(0.02);
      expect(system.deviationError).toBeLessThan(0.1);
      expect(system.lag1Error).toBeLessThan(0.1);
      expect(system.negativeNaturalShare).toBe(0);
      expect(operation.lowFlows.error).toBeLessThan(0.05);
      expect(operation.droughts.tooMild / operation.droughts.checked).toBeLessThan(0.3);
    },
  );
});
