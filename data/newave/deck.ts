/** A NEWAVE deck as a case, with all that its dger.dat switches on. See docs/decks.md. */
import type { Case } from '../../model/system/case.js';
import type { System } from '../../model/system/system.js';
import { defaultPenaltyPerMwh } from '../case/penalties.js';
import { ignoreOf, openIndex, type Deck } from './arquivos.js';
import { readRees } from './confhd.js';
import { HM3_PER_M3S_MONTH, HOURS_PER_MONTH } from './conventions.js';
import type { DeckFiles } from './files.js';
import { readHydros } from './hydros.js';
import { readInflows } from './inflows.js';
import { readNetwork } from './network.js';
import { readPrices } from './penalid.js';
import { readElectricLimits, readInterchangeGroups } from './power-limits.js';
import { readSpecialLimits } from './restricao-eletrica.js';
import { readRisk, readStorageFloors } from './risk.js';
import { readThermals } from './thermals.js';

export function readDeck(files: DeckFiles): Case {
  const deck = openIndex(files);
  const { settings, horizon } = deck;
  noteSettings(deck);
  const network = readNetwork(deck);
  const { nodes, blocks, blockShares, submarkets, links } = network;
  const rees = readRees(deck, nodes);
  const hydros = readHydros(deck, rees, blocks);
  const thermals = readThermals(deck, network);
  const hardPerMwh = defaultPenaltyPerMwh(network);
  const prices = readPrices(deck, hydros.listed, rees, hardPerMwh);
  const limited = { horizon, blocks, links, hydros: hydros.plants, penaltyPerMwh: prices.electricPerMwh };
  const risk = readRisk(deck);

  const system: System = {
    name: settings.title || 'NEWAVE deck',
    firstMonth: horizon.from,
    studyMonths: horizon.to - horizon.from + 1,
    postStudyMonths: 12 * settings.postStudyYears,
    hoursPerMonth: HOURS_PER_MONTH,
    hm3PerM3sMonth: HM3_PER_M3S_MONTH,
    monthlyDiscount: (1 + settings.discountPercent / 100) ** (-1 / 12),
    blockShares,
    submarkets,
    links,
    hydros: hydros.plants.map((plant) => {
      const penalties = prices.ofRee(plant.ree);
      return Object.keys(penalties).length > 0 ? { ...plant, penalties } : plant;
    }),
    thermals,
    rees: [...rees.values()],
    transfers: [],
    powerLimits: [
      ...readInterchangeGroups(deck, nodes, { ...limited, penaltyPerMwh: hardPerMwh }),
      ...readElectricLimits(deck, limited),
      ...readSpecialLimits(deck, limited),
    ],
    storageFloors: [],
    penalties: prices.system,
    headDependent: settings.headDependent,
    ...(risk && { risk }),
  };
  return {
    source: 'newave',
    system: { ...system, storageFloors: readStorageFloors(deck, system, hydros, rees) },
    inflows: readInflows(deck, hydros),
    asks: { annualTerm: settings.annualTerm, maxOrder: settings.maxOrder },
    ignored: deck.ignored(),
  };
}

function noteSettings(deck: Deck): void {
  const ignore = ignoreOf(deck, 'dger');
  ignore("NEWAVE's settings for sampling, iterating, stopping, simulating and printing are not used");
  for (const feature of deck.settings.notModelled) ignore(`switched on, but not modelled: ${feature}`);
  if (deck.settings.pastInflows === 'byRee')
    ignore('past inflows given as energies are not used: they start at their means');
  const seasonalVolumes = deck.nameOf('volref_saz');
  if (seasonalVolumes) deck.ignoreIn(seasonalVolumes)('seasonal reference volumes are not read');
}
