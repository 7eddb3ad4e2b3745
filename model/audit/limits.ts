import type { SoftLimit } from '../stage/builder.js';
import type { SoftLimitState } from '../stage/operation.js';

/** A soft limit that binds or was missed, over all the blocks in which it does. */
export interface LimitAudit extends Pick<SoftLimit, 'kind' | 'subject' | 'unit'> {
  /** Empty when it holds for the whole month. */
  readonly blocks: readonly number[];
  /** The monthly mean by which it was missed, and the R$ paid for that. */
  readonly shortfall: number;
  readonly cost: number;
  /** The R$ that easing it by one unit in those blocks would save. */
  readonly shadowPrice: number;
}

const NOTHING = 1e-6;

/** `slack` is what was missed at a price, dearest first; `limits` were met, but at a cost. */
export function auditLimits(states: readonly SoftLimitState[], blockShares: readonly number[]) {
  const gathered = (some: readonly SoftLimitState[]) => {
    const limits = new Map<string, LimitAudit>();
    for (const { kind, subject, plant, unit, block, shortfall, price, shadowPrice = price } of some) {
      const key = JSON.stringify([kind, subject, plant]);
      const before = limits.get(key) ?? { kind, subject, unit, blocks: [], shortfall: 0, cost: 0, shadowPrice: 0 };
      limits.set(key, {
        ...before,
        blocks: block === undefined ? [] : [...before.blocks, block],
        shortfall: before.shortfall + shortfall * (block === undefined ? 1 : blockShares[block]),
        cost: before.cost + shortfall * price,
        shadowPrice: before.shadowPrice + shadowPrice,
      });
    }
    return [...limits.values()].sort((a, b) => b.cost - a.cost);
  };
  const binding = states.filter(({ shortfall, shadowPrice = 0 }) => shortfall <= NOTHING && shadowPrice > NOTHING);
  return {
    limits: gathered(binding.map((state) => ({ ...state, shortfall: 0 }))),
    slack: gathered(states.filter(({ shortfall }) => shortfall > NOTHING)),
  };
}
