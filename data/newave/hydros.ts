/** The hydro plants, both as confhd.dat links them and as the rivers do. */
import { ignoreOf, type Deck } from './arquivos.js';
import { readSites, realSites, twinOf, type Rees, type Sites } from './confhd.js';
import { readExpansions } from './exph.js';
import { readRegister } from './hidr.js';
import { hydroPlant, type DeckPlant, type PlantData } from './hydro-plant.js';
import { readModifications } from './modif.js';
import { readMinGeneration, readWithdrawals } from './operating-limits.js';
import { tailraceCurve } from './tailrace.js';

export interface Hydros {
  /** The real plants on the real rivers, and their lines of confhd.dat in the same order. */
  readonly plants: readonly DeckPlant[];
  readonly sites: Sites;
  /** With the fictitious plants and the cut rivers, which is how NEWAVE counts energy and prices water. */
  readonly listed: readonly DeckPlant[];
  /** The real plant that a listed one is, or copies. */
  readonly twins: ReadonlyMap<number, number>;
}

export function readHydros(deck: Deck, rees: Rees, blocks: number): Hydros {
  const listedSites = readSites(deck, rees);
  const sites = realSites(listedSites);
  const hidr = deck.named('hidr.dat');
  const modified = readModifications(deck, listedSites);
  const expansions = readExpansions(deck, listedSites);
  const data = [...listedSites.values()].map((site): PlantData => ({
    site,
    submarket: rees.get(site.ree)?.submarket ?? 0,
    expansion: expansions.get(site.code),
    ...modified(site, readRegister(hidr, site)),
  }));
  const withdrawals = readWithdrawals(deck, listedSites);
  const minGeneration = readMinGeneration(deck, sites, blocks);
  const listed = data.map((each) => hydroPlant(deck, each));

  const plants = listed.flatMap((plant, index): DeckPlant[] => {
    const site = sites.get(plant.code);
    if (!site) {
      ignoreOf(deck, 'confhd')('fictitious plants count only in minimum stored energy and in penalties', plant.code);
      return [];
    }
    const below = listed.find(({ code }) => code === site.downstream);
    const tailraceM = tailraceCurve(plant, data[index].register, below);
    if (!tailraceM && deck.settings.headDependent && plant.maxTurbinedM3s.some((flow) => flow > 0))
      deck.ignoreIn(hidr.name)('plants without a sound tailrace curve keep their mean tailrace level', plant.code);
    const [withdrawalM3s, minGenerationMw] = [withdrawals.get(plant.code), minGeneration.get(plant.code)];
    return [
      {
        ...plant,
        ...(below && { downstream: below.code }),
        ...(withdrawalM3s?.some((flow) => flow !== 0) && { withdrawalM3s }),
        ...(minGenerationMw && { minGenerationMw }),
        hydraulics: { ...plant.hydraulics, ...(tailraceM && { tailraceM }) },
      },
    ];
  });
  const twins = new Map(data.map(({ site }) => [site.code, twinOf(listedSites, site).code]));
  return { plants, sites, listed, twins };
}
