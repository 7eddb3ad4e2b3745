/** Submarkets and links, from sistema.dat, c_adic.dat, patamar.dat and loss.dat. */
import { mean } from '../../model/statistics/moments.js';
import type { Month } from '../../model/system/calendar.js';
import { UNLIMITED, type Link, type Submarket, type System } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { NO_LIMIT, TIE_BREAKS } from './conventions.js';
import { SIGNED } from './fields.js';
import { series } from './horizon.js';
import { readBlocks, type Blocks } from './patamar.js';
import { nodeField, pairKey, readSistema, submarketField, type Nodes, type Sistema } from './sistema.js';
import { readBlockTable, readYearTable, WIDE_ROWS, type YearTable } from './year-table.js';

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

// c_adic.dat: loads on top of a submarket's demand.

const LOAD = { ...WIDE_ROWS, what: 'additional load', range: SIGNED };

/** MW, all of a submarket's loads together. */
export function readAdditionalLoads(deck: Deck, nodes: Nodes): (submarket: number, month: Month) => number {
  if (!deck.settings.additionalLoads) return () => 0;
  const loads = deck.read('c_adic', (cursor, ignore) => {
    cursor.header(2);
    return Array.from(cursor.section(), (line) => ({
      submarket: submarketField([2, 4], nodes).read(line),
      mw: readYearTable({ cursor, horizon: deck.horizon, ignore }, LOAD, deck.settings.postStudyYears > 0),
    }));
  });
  return (submarket, month) =>
    loads.reduce((sum, load) => sum + (load.submarket === submarket ? load.mw(month) : 0), 0);
}

// loss.dat: the share of an interchange that is lost on the way.

const INTERCHANGE_TITLE = /INTERLIG|INTERC/i;
const SHARE: YearTable = { what: 'loss factor', year: [7, 10], january: [15, 19], step: 6, range: [0, 0.9] };

/** By `pairKey`. A link has one share, so each is the mean over the study's months and blocks. */
export function readLosses(deck: Deck, { nodes, interchanges }: Sistema, blocks: number): Map<string, number> {
  const shares = new Map<string, number>();
  if (!deck.settings.losses) return shares;
  const { horizon } = deck;
  return deck.read('loss', (cursor, ignore) => {
    cursor.header(2);
    for (let line = cursor.peek(); line && !INTERCHANGE_TITLE.test(line.text); line = cursor.peek()) {
      if (/\.\d/.test(cursor.next('its end').text)) ignore('losses at plants and within submarkets are not modelled');
    }
    if (!cursor.peek()) return shares;
    cursor.header(2);
    for (const line of cursor.section()) {
      const [from, to] = [nodeField([2, 5], nodes).read(line), nodeField([7, 10], nodes).read(line)];
      const table = readBlockTable({ cursor, horizon, ignore }, SHARE, blocks);
      const values = Array.from({ length: horizon.to - horizon.from + 1 }, (_, t) => table(horizon.from + t)).flat();
      const key = pairKey(from, to);
      if (!interchanges.some((link) => link.from === from && link.to === to))
        ignore('losses on links that sistema.dat does not list are not used', key);
      else if (new Set(values).size > 1) ignore("a link's losses do not vary: it takes their mean over the study", key);
      shares.set(key, Number(mean(values).toFixed(6)));
    }
    return shares;
  });
}
