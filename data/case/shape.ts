/** Checks a value against a zod schema, and words what is wrong for the person who typed it. */
import { z } from 'zod';
import { suggest, wayOut } from '../../model/suggest.js';
import { Mistake, type Problem } from './mistake.js';

const MAX_PROBLEMS = 10;
const MISSING = 'This key is missing. Add it.';
const TYPE_NAMES: Partial<Record<string, string>> = {
  number: 'a number',
  int: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'keys with values',
  record: 'keys with values',
};

export function checkShape<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value, { error: wording, reportInput: true });
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap(problemsOf);
  const isExplained = ({ path, cause }: Problem) =>
    cause === MISSING && problems.some((other) => other.cause.includes(`Did you mean "${String(path.at(-1))}"`));
  throw new Mistake(
    problems
      .slice(0, 2 * MAX_PROBLEMS)
      .filter((problem) => !isExplained(problem))
      .slice(0, MAX_PROBLEMS),
  );
}

function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  const { path, message } = issue;
  if (issue.code === 'unrecognized_keys') {
    const causes = message.split('\n');
    return issue.keys.slice(0, causes.length).map((key, index) => ({ path: [...path, key], cause: causes[index] }));
  }
  if (issue.input === undefined && issue.code !== 'custom' && path.length > 0) return [{ path, cause: MISSING }];
  const meant = issue.code === 'invalid_union' ? issue.errors.find(hasTheRightType) : undefined;
  const inner = issue.code === 'invalid_key' ? issue.issues : meant;
  if (!inner) return [{ path, cause: message }];
  return inner.flatMap(problemsOf).map((problem) => ({ ...problem, path: [...path, ...problem.path] }));
}

/** Whether a branch of a union failed on a detail, and so is the one that the user meant. */
function hasTheRightType(branch: readonly z.core.$ZodIssue[]): boolean {
  return branch.every((issue) => {
    if (issue.path.length > 0) return true;
    if (issue.code === 'invalid_union') return issue.errors.some(hasTheRightType);
    return issue.code !== 'invalid_type' && issue.code !== 'invalid_value';
  });
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  const found = `found ${shown(issue.input)}.`;
  switch (issue.code) {
    case 'unrecognized_keys': {
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
      const causes = issue.keys.slice(0, MAX_PROBLEMS).map((key) => `There is no such key. ${wayOut(key, known)}`);
      return causes.join('\n');
    }
    case 'invalid_type':
    case 'invalid_union':
    case 'invalid_value':
      return `Expected ${[...new Set(expectations(issue))].join(' or ')}, ${found}${hint(issue)}`;
    case 'too_small':
      return sizeWording(issue.origin, issue.inclusive === false ? 'more than' : 'at least', issue.minimum, found);
    case 'too_big':
      return sizeWording(issue.origin, issue.inclusive === false ? 'less than' : 'at most', issue.maximum, found);
    default:
      return undefined;
  }
}

function sizeWording(origin: string, relation: string, bound: number | bigint, found: string): string {
  const unit = { array: ' in the list', string: ' in length' }[origin] ?? '';
  return `Expected ${relation} ${String(bound)}${unit}, ${found}`;
}

function expectations(issue: z.core.$ZodRawIssue | z.core.$ZodIssue): string[] {
  if (issue.code === 'invalid_type') return [TYPE_NAMES[issue.expected] ?? issue.expected];
  if (issue.code === 'invalid_value') return issue.values.map(shown);
  return issue.code === 'invalid_union' ? issue.errors.flat().flatMap(expectations) : [];
}

function hint(issue: z.core.$ZodRawIssue): string {
  if (typeof issue.input !== 'string') return '';
  const expected = expectations(issue);
  const wantsNumber = expected.some((name) => name.endsWith('number'));
  if (wantsNumber && /^-?\d[\d.,]*$/.test(issue.input)) return ' Write it without quotes, with a decimal point.';
  const words = expected.filter((name) => name.startsWith('"'));
  const suggestion = suggest(issue.input, words);
  return suggestion ? ` Did you mean ${suggestion}?` : '';
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return value === null || value === undefined ? 'nothing' : 'keys with values';
}
