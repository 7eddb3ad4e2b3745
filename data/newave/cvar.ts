/** cvar.dat: aversion to risk. */
import type { System } from '../../model/system/system.js';
import type { Deck } from './arquivos.js';
import { decimal, PERCENT, readRecord, refuse } from './fields.js';
import { series } from './horizon.js';
import { readYearTable } from './year-table.js';

const CONSTANT = { alpha: decimal([8, 12], 'alpha', PERCENT), lambda: decimal([15, 19], 'lambda', PERCENT) };
const BY_MONTH = { year: [1, 6], january: [8, 12], step: 7, range: PERCENT } as const;

/** A month whose alpha is 0 takes the constant one. */
export function readRisk(deck: Deck): System['risk'] {
  const { horizon, settings } = deck;
  if (settings.cvar === 'off') return undefined;
  return deck.read('cvar', (cursor, ignore) => {
    cursor.header(2);
    const constant = readRecord(cursor.next('the values of alpha and lambda'), CONSTANT);
    const table = (what: 'alpha' | 'lambda') => {
      if (settings.cvar === 'constant') return () => constant[what];
      cursor.header(2);
      return readYearTable({ cursor, horizon, ignore }, { ...BY_MONTH, what });
    };
    const [alphaAt, lambdaAt] = [table('alpha'), table('lambda')];
    cursor.skipRest();
    return series(horizon, (month) => [alphaAt(month) || constant.alpha, lambdaAt(month)]).map(([alpha, lambda]) => {
      if (alpha === 0 && lambda > 0)
        refuse(constant.line, CONSTANT.alpha, 'alpha is 0, a tail with nothing in it. Write its size in per cent.');
      return { alpha: (alpha || 100) / 100, lambda: lambda / 100 };
    });
  });
}
