import { randomStream } from '../../../../model/random.js';
import { right, twelve } from './rows.js';

/** Mean natural flow by station, from 1. The first four lie on one river and the others on a second. */
const MEAN_M3S = [100, 130, 220, 250, 60, 80];
const SEASON = [1.5, 1.6, 1.4, 1.1, 0.8, 0.7, 0.6, 0.5, 0.6, 0.8, 1.1, 1.3];

/** vazoes.dat: 1981 to 2020, and then a year of zeros that is not history. */
export function naturalFlows(stations: number): Buffer {
  const months = 480;
  const bytes = Buffer.alloc(4 * stations * (months + 12));
  const random = randomStream(['small deck']);
  let wetness = [0, 0];
  for (let month = 0; month < months; month++) {
    const [own, other] = [0.6 * random() - 0.3, 0.6 * random() - 0.3];
    wetness = [0.7 * wetness[0] + own, 0.6 * wetness[1] + 0.5 * own + other];
    MEAN_M3S.forEach((mean, station) => {
      const flow = mean * SEASON[month % 12] * Math.exp(wetness[station < 4 ? 0 : 1]);
      bytes.writeInt32LE(Math.round(flow), 4 * (month * stations + station));
    });
  }
  return bytes;
}

/** The rows of vazpast.dat: every month at its mean. */
export const pastFlows = () =>
  MEAN_M3S.map((mean, i) => right(i + 1, 5).padEnd(18) + twelve(10, (season) => (mean * SEASON[season]).toFixed(2)));
