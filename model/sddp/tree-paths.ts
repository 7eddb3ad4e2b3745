/** Every path of a small tree, numbered so that the last stage's opening changes fastest. */
import type { Problem } from './problem.js';
import { riskAdjusted } from './risk.js';

export function countPaths({ stages }: Problem): number {
  return stages.reduce((paths, { openings }) => paths * openings.probability.length, 1);
}

export function openingsOfPath({ stages }: Problem, path: number): number[] {
  let rest = path;
  const lastFirst = stages.toReversed().map(({ openings: { probability } }) => {
    const opening = rest % probability.length;
    rest = Math.floor(rest / probability.length);
    return opening;
  });
  return lastFirst.reverse();
}

/** The exact cost of a policy, from its discounted cost on every path, with the risk measure nested stage by stage. */
export function costOverTree({ stages }: Problem, pathCosts: readonly number[]): number {
  const [cost] = stages.reduceRight((costs, { openings: { probability }, risk }) => {
    const size = probability.length;
    return Array.from({ length: costs.length / size }, (_, node) =>
      riskAdjusted(probability, costs.slice(node * size, (node + 1) * size), risk),
    );
  }, pathCosts);
  return cost;
}
