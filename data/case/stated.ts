/** The user's own inflow model: openings with their probabilities, and lag coefficients. */
import type { StatedInflows } from '../../model/inflows/record.js';
import { formatMonth, zipMonthly } from '../../model/system/calendar.js';
import { rowsByMonth, rowsFrom, type MonthlyTable } from '../tables/monthly.js';
import { refuseCell, wordsOf } from '../tables/table.js';
import { numbersAt, plantColumns, readByPlant } from './by-plant.js';
import { each, field, refuse } from './mistake.js';
import type { CaseEntries, MonthlyEntry } from './schema.js';
import type { Scope } from './scope.js';
import { FRACTION, SIGNED, wholeFractions } from './series.js';

type StatedEntry = NonNullable<CaseEntries['inflows']['stated']>;
type Openings = StatedInflows['openings'];

export function readStated(entry: StatedEntry, scope: Scope): StatedInflows {
  const readLags = (lags: MonthlyEntry[]) => zipMonthly(each(lags, scope.monthly(SIGNED)));
  return {
    openings: field(entry, 'openings', (openings) => {
      const months = Array.isArray(openings)
        ? listedOpenings(openings, scope)
        : field(openings, 'csv', (fileName) => tabledOpenings(scope.table(fileName, { allowsRepeats: true }), scope));
      return months.map((month, t) => possible(month, formatMonth(scope.firstMonth + t)));
    }),
    lagCoefficients: field(entry, 'lagCoefficients', (byPlant) =>
      zipMonthly(readByPlant(byPlant, scope.named.hydros, readLags, [[]])),
    ),
  };
}

function listedOpenings(entries: Extract<StatedEntry['openings'], unknown[]>, scope: Scope): Openings {
  const equallyLikely = entries.every(({ probability }) => probability === undefined);
  const series = each(entries, (entry) => {
    const probability = equallyLikely ? [1 / entries.length] : field(entry, 'probability', scope.monthly(FRACTION));
    if (!probability) refuse('probability', 'Give a probability to every opening, or to none.');
    const flows = field(entry, 'flowsM3s', (byPlant) =>
      readByPlant(byPlant, scope.named.hydros, scope.monthly(SIGNED)),
    );
    return zipMonthly([probability, ...flows]).map(([probability, ...flowsM3s]) => ({ probability, flowsM3s }));
  });
  return zipMonthly(series);
}

export const isProbabilityHeading = (cell: string) => /^probabili(ty|dade)$/.test(wordsOf(cell));

/** A row for each opening of each month. */
function tabledOpenings(table: MonthlyTable, scope: Scope): Openings {
  const weights = table.columns.filter((column) => isProbabilityHeading(table.header[column])).slice(0, 1);
  const columns = plantColumns(table, scope.named.hydros, weights);
  const months = rowsByMonth(table, rowsFrom(table, scope.firstMonth));
  scope.covers(table.fileName, months.length);
  return months.map((rows) =>
    rows.map((row) => {
      const probability = numbersAt(table, row, weights).at(0) ?? 1 / rows.length;
      if (probability < 0) refuseCell(table, row.line, weights[0], 'A probability cannot be negative.');
      return { probability, flowsM3s: numbersAt(table, row, columns) };
    }),
  );
}

/** An opening does not exist in a month where its probability is 0. */
function possible(openings: Openings[number], month: string): Openings[number] {
  const given = openings.map(({ probability }) => probability);
  return wholeFractions(given, `The probabilities of ${month}`)
    .map((probability, index) => ({ ...openings[index], probability }))
    .filter(({ probability }) => probability > 0);
}
