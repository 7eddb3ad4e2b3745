import type { RunStatus } from '../../runs/status.js';
import { duration, money, number } from './format.js';

export function progressText({ unit, done, total, month, iteration, lowerBound, secondsLeft }: RunStatus): string {
  const parts = [
    `${number(done)}${total === undefined ? '' : ` of ${number(total)}`} ${unit}`,
    month,
    unit !== 'iterations' && iteration && `iteration ${iteration}`,
    lowerBound !== undefined && `bound ${money(lowerBound)}`,
    secondsLeft && `about ${duration(secondsLeft)} left`,
  ];
  return parts.filter(Boolean).join(', ');
}

export function statusText(status: RunStatus): string {
  const { command, state, holder, uiUrl, error, leftWith } = status;
  const lines = [
    `cascata ${command}: ${state}`,
    command !== 'inflows' && progressText(status),
    holder && `Held by process ${holder.pid} on ${holder.host} since ${holder.since}.`,
    uiUrl && `Temporal's web UI: ${uiUrl}`,
    leftWith && `Its command has died. Workers at ${leftWith} may be going on with it; "cascata pause" stops them.`,
    error,
    ['interrupted', 'paused', 'failed'].includes(state) && '"cascata resume" goes on with it.',
  ];
  return lines.filter(Boolean).join('\n');
}
