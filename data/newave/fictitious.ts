/**
 * A fictitious plant is a copy with no productivity, through which a reservoir counts towards another REE's plants.
 * confhd.dat cuts real rivers to make room for the copies; here they are joined again.
 */
import { CONFHD, labelOf, refuseCycles, type Site, type Sites } from './confhd.js';
import { refuse } from './fields.js';

const isFictitious = ({ name }: Site) => /^FICT[. ]/i.test(name);

/** The real plant on the same flow station. A real plant is its own twin. */
export function twinOf(sites: Sites, site: Site): Site {
  if (!isFictitious(site)) return site;
  const twins = [...sites.values()].filter((other) => other.station === site.station && !isFictitious(other));
  if (twins.length === 1) return twins[0];
  const cause = `${labelOf(site)} is fictitious, and ${twins.length} real plants have its station ${site.station}.`;
  return refuse(site.line, CONFHD.station, `${cause} Give it the station of the one plant that it copies.`);
}

export function realSites(sites: Sites): Sites {
  const copies = [...sites.values()].filter(isFictitious);
  const outlets = new Map(copies.map((copy) => [twinOf(sites, copy).code, copy.downstream]));
  const real = new Map<number, Site>();
  for (const site of sites.values()) {
    if (isFictitious(site)) continue;
    let below = sites.get(site.downstream || (outlets.get(site.code) ?? 0));
    if (below && isFictitious(below) && twinOf(sites, below) === site) below = sites.get(below.downstream);
    real.set(site.code, { ...site, downstream: below ? twinOf(sites, below).code : 0 });
  }
  refuseCycles(real);
  return real;
}
