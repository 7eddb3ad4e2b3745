/** Submarkets and links, from sistema.dat, c_adic.dat, patamar.dat and loss.dat. */
import { UNLIMITED, type Link, type Submarket, type System } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { readAdditionalLoads } from './c-adic.js';
import { NO_LIMIT, TIE_BREAKS } from './conventions.js';
import { series } from './horizon.js';
import { readLosses } from './loss.js';
import { readBlocks, type Blocks } from './patamar.js';
import { pairKey, readSistema, type Nodes, type Sistema } from './sistema.js';

export interface Network extends Pick<System, 'blockShares' | 'submarkets' | 'links'> {
  readonly nodes: Nodes;
  readonly blocks: number;
}

export function readNetwork(deck: Deck): Network {
  const sistema = readSistema(deck);
  const blocks = readBlocks(deck, sistema);
  return {
    nodes: sistema.nodes,
    blocks: blocks.count,
    blockShares: blocks.shares,
    submarkets: submarketsOf(deck, sistema, blocks),
    links: linksOf(deck, sistema, blocks),
  };
}

function submarketsOf(deck: Deck, sistema: Sistema, blocks: Blocks): Submarket[] {
  const additionalMw = readAdditionalLoads(deck, sistema.nodes);
  return [...sistema.nodes.values()].map(({ code, name, transit, deficitTiers }) => {
    const sources = sistema.nonSimulated.filter(({ submarket }) => submarket === code);
    const netDemandMw = series(deck.horizon, (month) => {
      const loadMw = (sistema.demandMw.get(code)?.(month) ?? 0) + additionalMw(code, month);
      const givenMw = (block: number) =>
        sources.reduce((sum, { source, mw }) => sum + mw(month) * blocks.nonSimulated(code, source)(month)[block], 0);
      const factors = blocks.load(code)(month);
      return factors.map((factor, block) => loadMw * factor - givenMw(block) + 0);
    });
    return { code, name, transit, netDemandMw, deficitTiers };
  });
}

function linksOf(deck: Deck, sistema: Sistema, blocks: Blocks): Link[] {
  const lostShares = readLosses(deck, sistema, blocks.count);
  return sistema.interchanges.map(({ from, to, limitMw }) => {
    const share = lostShares.get(pairKey(from, to)) ?? 0;
    const factors = blocks.interchange(from, to);
    return {
      from,
      to,
      limitMw: series(deck.horizon, (month) =>
        factors(month).map((factor) => (limitMw(month) === NO_LIMIT ? UNLIMITED : limitMw(month) * factor)),
      ),
      // What is lost is priced as surplus, or it would pay to be rid of power by sending it round in circles.
      costPerMwh: TIE_BREAKS.linkPerMwh + share * TIE_BREAKS.surplusPerMwh,
      ...(share > 0 && { losses: [{ aboveMw: 0, share }] }),
    };
  });
}
