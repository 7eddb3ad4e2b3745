import type { Case } from '../../model/system/case.js';
import { withoutFeatures, withoutNegativeInflows } from '../../model/system/features.js';
import { applyWhatIf } from '../../model/system/what-if.js';
import type { Settings } from './resolve.js';

/** The case as a run trains on it. */
export function applySettings(loaded: Case, settings: Settings): Case {
  const { whatIf, without, cvar, production, basins, physicalFlows, runOfRiverBalance, negativeInflows } = settings;
  const study = applyWhatIf(basins ? { ...loaded, inflows: { ...loaded.inflows, basins } } : loaded, whatIf);
  const risk = cvar === 'off' ? undefined : cvar ? [cvar] : study.system.risk;
  return {
    ...study,
    system: {
      ...withoutFeatures(study.system, without),
      risk,
      headDependent: production === 'planes',
      ...(runOfRiverBalance && { runOfRiverBalance }),
      ...(physicalFlows && { physicalFlows }),
    },
    inflows: negativeInflows === 'zero' ? withoutNegativeInflows(study.inflows) : study.inflows,
  };
}
