import { inflowStudy, policyStudy, qualityStudy, rollingHorizon, simulationStudy } from './commands.js';
import { studyTree } from './quality.js';
import { operateMonth, rollSeries } from './roll.js';
import { simulatePolicy } from './simulate.js';
import { trainPolicy } from './train.js';

export const RECIPES = {
  inflowStudy,
  policyStudy,
  simulationStudy,
  rollingHorizon,
  qualityStudy,
  rollSeries,
  operateMonth,
  studyTree,
  trainPolicy,
  simulatePolicy,
};
