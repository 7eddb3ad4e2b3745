/** How a basin's inflow is divided: plant = offset + share · basin. In a basin, shares add up to 1 and offsets to 0. */
import { correlation, deviation, mean } from '../statistics/moments.js';
import { sum } from '../sum.js';
import { sumUpstream, type Cascade } from '../system/cascade.js';
import { shiftM3s, type BasinHistory } from './basins.js';
import type { ShareRule } from './options.js';
import { nameSeasons, SEASONS, yearly } from './periodic.js';

/** By plant. */
export interface Shares {
  readonly share: number[];
  readonly offsetM3s: number[];
}

/** The thesis's equations 31 and 32: the mean ratio of shifted flows. */
function shifted({ total, byPlant }: BasinHistory, season: number): Shares {
  const shifts = byPlant.map(shiftM3s);
  const basinShift = sum(shifts);
  const totals = yearly(total, season);
  const share = byPlant.map((series, i) =>
    mean(yearly(series, season).map((flow, year) => (flow + shifts[i]) / (totals[year] + basinShift))),
  );
  return { share, offsetM3s: share.map((part, i) => part * basinShift - shifts[i]) };
}

function regression({ total, byPlant }: BasinHistory, season: number): Shares {
  const totals = yearly(total, season);
  const spread = deviation(totals);
  const flows = byPlant.map((series) => yearly(series, season));
  const share = flows.map((own) => (spread ? (correlation(own, totals) * deviation(own)) / spread : 1 / flows.length));
  return { share, offsetM3s: flows.map((own, i) => mean(own) - share[i] * mean(totals)) };
}

function unshifted({ total, byPlant }: BasinHistory, season: number): Shares {
  const basinMean = mean(yearly(total, season));
  return { share: byPlant.map((series) => mean(yearly(series, season)) / basinMean), offsetM3s: byPlant.map(() => 0) };
}

/**
 * A plant may lose water that another basin sends it, and in a month when that basin is dry there would be none to lose.
 * So a plant takes at most what its own basin sends it, and the loss passes to the basin's next plant down the river.
 * Undefined when no plant takes more.
 */
function withoutOverdrafts(cascade: Cascade, plants: readonly number[], shares: readonly number[]) {
  const own = cascade.downstream.map((_, plant) => (plants.includes(plant) ? shares[plants.indexOf(plant)] : 0));
  const natural = sumUpstream(cascade, own);
  if (natural.every((part) => part > -1e-12)) return undefined;
  const arriving = own.map(() => 0);
  for (const plant of cascade.headwatersFirst) {
    if (plants.includes(plant)) own[plant] = Math.max(0, natural[plant]) - arriving[plant];
    if (cascade.downstream[plant] >= 0) arriving[cascade.downstream[plant]] += arriving[plant] + own[plant];
  }
  const whole = sum(own);
  return plants.map((plant) => own[plant] / whole);
}

const RULES = { shifted, unshifted, regression };

/** By season, for the plants of one basin. */
export function fitShares(
  basin: BasinHistory,
  rule: Exclude<ShareRule, 'historical'>,
  cascade: Cascade,
  note: (text: string) => void,
): Shares[] {
  if (basin.plants.length === 1) return SEASONS.map(() => ({ share: [1], offsetM3s: [0] }));
  if (rule !== 'unshifted') return SEASONS.map((season) => RULES[rule](basin, season));
  const meanless = SEASONS.filter((season) => mean(yearly(basin.total, season)) <= 0);
  const overdrawn: number[] = [];
  const bySeason = SEASONS.map((season) => {
    if (meanless.includes(season)) return regression(basin, season);
    const shares = unshifted(basin, season);
    const share = withoutOverdrafts(cascade, basin.plants, shares.share);
    if (share) overdrawn.push(season);
    return { ...shares, share: share ?? shares.share };
  });
  if (meanless.length > 0)
    note(`${basin.name}: its mean inflow is not positive in ${nameSeasons(meanless)}, so shares come from regression.`);
  if (overdrawn.length > 0)
    note(
      `${basin.name}: a plant loses more water than the basin sends it in ${nameSeasons(overdrawn)}, so other ` +
        `plants bear the rest of the loss.`,
    );
  return bySeason;
}
