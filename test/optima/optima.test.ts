import { describe, expect, test } from 'vitest';
import { train } from '../../runs/commands.js';
import { describeWithReference } from '../reference.js';
import { inline, scratch } from '../runs.js';
import { KNOWN_OPTIMA } from './cases.js';

const folder = scratch();

function reaches(optima, method) {
  test.each(optima)('$name: $optimum', async ({ study, stages, optimum, riskInFirstMonth = false }) => {
    const settings = { stages, cvarFirstMonth: riskInFirstMonth, proxies: 'all', guide: 0, ...method };
    const { lowerBound } = await train(study(), folder(), settings, inline);
    expect(Math.abs(lowerBound / optimum - 1)).toBeLessThan(1e-6);
  });
}

const small = KNOWN_OPTIMA.filter(({ needsReference }) => !needsReference);

describe('deterministic DDP reaches the known optimum', () => reaches(small, { paths: 'all', iterations: 30 }));

describe('SDDP on sampled paths reaches the known optimum', () =>
  reaches(
    small.filter(({ name }) => name.startsWith('three inflows')),
    { paths: 6, iterations: 6 },
  ));

describeWithReference('SDDP reaches the optimum of four Brazilian reservoirs', () =>
  reaches(
    KNOWN_OPTIMA.filter(({ needsReference }) => needsReference),
    { paths: 20, iterations: 12 },
  ),
);
