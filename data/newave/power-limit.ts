/** What agrint.dat, re.dat and restricao-eletrica.csv have in common: a weighted sum, and bounds for given periods. */
import { UNLIMITED, type PowerLimit, type System } from '../../model/system/system.js';
import type { Ignore } from './arquivos.js';
import { covers, type Period } from './fields.js';
import { series, type Horizon } from './horizon.js';

export interface Bounds {
  readonly period: Period;
  /** From 1; 0 for all. */
  readonly block: number;
  readonly minMw?: number;
  readonly maxMw: number;
}

/** Filled in as its file is read. */
export interface DraftLimit {
  readonly links: PowerLimit['links'][number][];
  readonly hydros: PowerLimit['hydros'][number][];
  readonly bounds: Bounds[];
}

export const emptyLimit = (): DraftLimit => ({ links: [], hydros: [], bounds: [] });

export interface LimitContext extends Pick<System, 'links' | 'hydros'> {
  readonly horizon: Horizon;
  readonly blocks: number;
  readonly penaltyPerMwh: number;
}

/** A month that no period covers has no bounds, and of two that cover it the later wins. */
export function finishLimits(
  drafts: ReadonlyMap<number, DraftLimit>,
  { title, kind }: { title: string; kind: PowerLimit['kind'] },
  context: LimitContext,
  ignore: Ignore,
): PowerLimit[] {
  return [...drafts].flatMap(([number, draft]) => {
    const links = draft.links.filter(({ from, to }) =>
      context.links.some((link) => link.from === from && link.to === to),
    );
    const hydros = draft.hydros.filter(({ plant }) => context.hydros.some(({ code }) => code === plant));
    if (links.length < draft.links.length || hydros.length < draft.hydros.length)
      ignore('plants and links outside the study count as zero in their limits', number);
    const side = (key: 'minMw' | 'maxMw', open: number) => {
      const values = series(context.horizon, (month) => {
        const inForce = draft.bounds.filter(({ period }) => covers(period, month));
        return Array.from(
          { length: context.blocks },
          (_, index) => inForce.findLast(({ block }) => block === 0 || block === index + 1)?.[key] ?? open,
        );
      });
      return values.flat().some((mw) => mw !== open) ? { [key]: values } : undefined;
    };
    const [min, max] = [side('minMw', -UNLIMITED), side('maxMw', UNLIMITED)];
    if ((min ?? max) && links.length + hydros.length > 0)
      return [
        { name: `${title} ${number}`, kind, links, hydros, ...min, ...max, penaltyPerMwh: context.penaltyPerMwh },
      ];
    ignore('limits that bound nothing in the study are left out', number);
    return [];
  });
}
