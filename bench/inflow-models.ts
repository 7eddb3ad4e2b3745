/**
 * Sets each inflow model beside the history, and prints the table of docs/inflows.md: the worst figure over the cases.
 *
 *   npx tsx bench/inflow-models.ts CASE...
 */
import { loadCase } from '../data/load.js';
import { fitInflowModel } from '../model/inflows/fit.js';
import { DEFAULT_INFLOW_OPTIONS, type InflowOptions } from '../model/inflows/options.js';
import { compareWithHistory } from '../model/inflows/validation.js';
import type { Case } from '../model/system/case.js';

const SAMPLE = { series: 2000, seed: 1 };

const CANDIDATES: Partial<InflowOptions>[] = [
  { model: 'positive', shares: 'unshifted', maxOrder: 1 },
  { model: 'positive', shares: 'unshifted', maxOrder: 0 },
  { model: 'positive', shares: 'unshifted', maxOrder: 2 },
  { model: 'positive', shares: 'unshifted', maxOrder: 6 },
  { model: 'positive', shares: 'unshifted', maxOrder: 1, annualTerm: true },
  { model: 'positive', shares: 'unshifted', maxOrder: 6, annualTerm: true },
  { model: 'positive', shares: 'shifted', maxOrder: 1 },
  { model: 'positive', shares: 'regression', maxOrder: 1 },
  { model: 'par', shares: 'shifted', maxOrder: 6 },
  { model: 'par', shares: 'unshifted', maxOrder: 6 },
  { model: 'par', shares: 'unshifted', maxOrder: 6, annualTerm: true },
  { model: 'lognormal2', shares: 'shifted', maxOrder: 0 },
  { model: 'lognormal3', shares: 'shifted', maxOrder: 0 },
  { model: 'box-jenkins', shares: 'shifted', maxOrder: 6 },
  { model: 'dependent', shares: 'shifted', maxOrder: 6 },
];

const percent = (share: number, digits = 1) => `${share === 0 ? 0 : (100 * share).toFixed(digits)}%`;
const range = (values: number[]) => `${Math.min(...values).toFixed(2)}–${Math.max(...values).toFixed(2)}`;

function row(studies: Case[], candidate: Partial<InflowOptions>): Record<string, string> {
  const options = { ...DEFAULT_INFLOW_OPTIONS, ...candidate };
  const summaries = studies.map((study) => compareWithHistory(study, fitInflowModel(study, options), SAMPLE).summary);
  const worst = (figure: (summary: (typeof summaries)[number]) => number) => Math.max(...summaries.map(figure));
  return {
    Model: options.model,
    Shares: options.shares,
    Order: `${options.maxOrder}${options.annualTerm ? ' + annual' : ''}`,
    Mean: percent(worst(({ system }) => system.meanError)),
    Deviation: percent(worst(({ system }) => system.deviationError)),
    'Lag 1': worst(({ system }) => system.lag1Error).toFixed(3),
    Spatial: worst((summary) => summary.spatialCorrelationError).toFixed(3),
    'Drought depth': range(summaries.flatMap(({ system }) => system.droughtDepthRatio ?? [])),
    Negative: percent(
      worst(({ system }) => system.negativeNaturalShare),
      2,
    ),
  };
}

const sources = process.argv.slice(2);
const studies = (sources.length > 0 ? sources : ['example']).map((source) => loadCase(source).study);
const print = (cells: string[]) => console.log(`| ${cells.join(' | ')} |`);
CANDIDATES.forEach((candidate, index) => {
  const figures = row(studies, candidate);
  if (index === 0) [Object.keys(figures), Object.keys(figures).map(() => '---')].forEach(print);
  print(Object.values(figures));
});
