export const INFLOW_MODELS = ['positive', 'par', 'lognormal2', 'lognormal3', 'box-jenkins', 'dependent'] as const;
export const SHARE_RULES = ['shifted', 'unshifted', 'regression'] as const;
export const GROUPINGS = ['basin', 'plant'] as const;
export const SAMPLINGS = ['monte-carlo', 'latin-hypercube', 'sobol', 'clustered'] as const;

export type InflowModelName = (typeof INFLOW_MODELS)[number];
export type ShareRule = (typeof SHARE_RULES)[number];
export type Grouping = (typeof GROUPINGS)[number];
export type Sampling = (typeof SAMPLINGS)[number];

/** The longest memory of any fitted model, in months. */
export const MAX_ORDER = 12;

export interface InflowOptions {
  readonly model: InflowModelName;
  /** How a basin's inflow is divided among its plants. */
  readonly shares: ShareRule;
  readonly grouping: Grouping;
  /** The highest lag that may have a coefficient of its own, from 0 to `MAX_ORDER`. */
  readonly maxOrder: number;
  /** PAR(p)-A: the mean of the last twelve months as one more regressor. It puts twelve lags in the state. */
  readonly annualTerm: boolean;
}

export const DEFAULT_INFLOW_OPTIONS: InflowOptions = {
  model: 'positive',
  shares: 'unshifted',
  grouping: 'basin',
  maxOrder: 1,
  annualTerm: false,
};

export const DEFAULT_SAMPLING: Sampling = 'latin-hypercube';
