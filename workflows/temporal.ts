/** The recipes as Temporal workflows. This module is the root of the workflow bundle. */
import { ApplicationFailure, continueAsNew, executeChild, proxyActivities, workflowInfo } from '@temporalio/workflow';
import { ContinueAsNew, TemporalFailure } from '@temporalio/workflow';
import type { Activities, RunAddress } from '../activities/activities.js';
import { stepsOf } from './direct.js';
import type { Flow, RecipeName } from './flow.js';
import { RECIPES } from './recipes.js';

/** A dead worker is noticed by its missing heartbeat, so a step itself may take any time. */
const activities = proxyActivities<Activities>({
  startToCloseTimeout: '30 days',
  heartbeatTimeout: '15 seconds',
  retry: { initialInterval: '200 ms', maximumInterval: '5 seconds' },
});

/** Replaying a history after a crash takes time in proportion to it. */
const MOST_EVENTS = 2000;

function workflow(name: RecipeName) {
  return async (run: RunAddress, input: unknown): Promise<unknown> => {
    const { workflowId, runId } = workflowInfo();
    const path = workflowId.replace(/@[^@]*$/, '');
    const flow: Flow = {
      steps: stepsOf(activities, run),
      // The run's id sets a child apart from one that an earlier, failed attempt may still be closing.
      child: (child, label, childInput) =>
        executeChild(child, {
          workflowId: `${path}/${label}@${runId.slice(-8)}`,
          args: [run, childInput],
        }) as Promise<never>,
      async renew() {
        const { continueAsNewSuggested, historyLength } = workflowInfo();
        if (continueAsNewSuggested || historyLength > MOST_EVENTS) await continueAsNew(run, input);
      },
    };
    try {
      return await RECIPES[name](flow, input as never);
    } catch (error) {
      // Temporal would try any other error again for ever.
      if (error instanceof ContinueAsNew || error instanceof TemporalFailure) throw error;
      throw ApplicationFailure.fromError(error);
    }
  };
}

export const inflowStudy = workflow('inflowStudy');
export const policyStudy = workflow('policyStudy');
export const simulationStudy = workflow('simulationStudy');
export const rollingHorizon = workflow('rollingHorizon');
export const qualityStudy = workflow('qualityStudy');
export const rollSeries = workflow('rollSeries');
export const operateMonth = workflow('operateMonth');
export const studyTree = workflow('studyTree');
export const trainPolicy = workflow('trainPolicy');
export const simulatePolicy = workflow('simulatePolicy');
