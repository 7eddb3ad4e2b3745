/** From the run's copy of its inputs to the systems and inflow models that it plans with. */
import { AGGREGATION, CASE, modelFile } from '../data/run/layout.js';
import type { ModelRecord } from '../data/run/records.js';
import type { Ref } from '../data/store/store.js';
import type { Context } from './context.js';

export function loadDeck({ store, run, compute }: Context): Promise<Ref> {
  return store.ensure(CASE, () => compute('loadInputs', run));
}

export interface Models {
  readonly study: Ref;
  readonly plants: Ref;
  /** In a roll with equivalent reservoirs. */
  readonly equivalent?: { readonly aggregation: Ref; readonly ree: Ref; readonly bridge: Ref };
}

export async function fitInflows({ store, run, reader, compute }: Context, study: Ref): Promise<Models> {
  const { inflows: options, roll } = run.settings;
  const plants = await store.ensure(modelFile('plants'), (path) => compute('fitModel', { study, options, path }));
  if (!roll?.models.includes('ree')) return { study, plants };

  const aggregation = await store.ensure(AGGREGATION, () => compute('aggregateCase', { study, by: roll.ree.by }));
  const ree = await store.ensure(modelFile('ree'), (path) =>
    compute('fitModel', { study: aggregation, options: { ...options, grouping: 'basin' }, path }),
  );
  const leastOrder = (await reader.json<ModelRecord>(store, ree)).inflowModel.order;
  const bridge = await store.ensure(modelFile('bridge'), (path) =>
    compute('fitModel', { study, options: { ...options, grouping: roll.bridge.grouping }, leastOrder, path }),
  );
  return { study, plants, equivalent: { aggregation, ree, bridge } };
}
