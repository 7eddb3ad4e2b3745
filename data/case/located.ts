/** Reads YAML, and JSON as the YAML that it is, so that every error has a line and a column. */
import { Composer, isAlias, isCollection, isMap, isNode, isPair, isScalar, Lexer, LineCounter, Parser } from 'yaml';
import type { CST, Document } from 'yaml';
import type { z } from 'zod';
import { InputError } from '../../model/input-error.js';
import { decodeText } from '../text.js';
import { describeProblem, Mistake, type Problem } from './mistake.js';
import { checkShape } from './shape.js';

const MAX_DOCUMENT_BYTES = 8 * 2 ** 20;
const MAX_NESTING = 32;
const MAX_ALIASES = 2000;
/** Counted with every alias written out. */
const MAX_VALUES = 2_000_000;

type Fail = (offset: number, cause: string) => never;

export function parseDocument<T>(fileName: string, bytes: Uint8Array, schema: z.ZodType<T>): T {
  return interpretDocument(fileName, bytes, (value) => checkShape(schema, value));
}

/** Hands the file's content to `interpret`, and gives a line and column to each Mistake that it throws. */
export function interpretDocument<T>(fileName: string, bytes: Uint8Array, interpret: (value: unknown) => T): T {
  if (bytes.length > MAX_DOCUMENT_BYTES)
    throw new InputError(`${fileName} is over ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB. Move long series to CSV files.`);
  const lines = new LineCounter();
  const located = (offset: number, cause: string) => {
    const { line, col } = lines.linePos(offset);
    return `${fileName} line ${line}, column ${col}: ${cause}`;
  };
  const fail: Fail = (offset, cause) => {
    throw new InputError(located(offset, cause));
  };
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  const document = compose(text, lines, fail);
  checkNodes(document, text, fail);
  const value = plainValue(document, fail);
  try {
    return interpret(value);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    const messages = error.problems.map((problem) => located(offsetOf(document, problem), describeProblem(problem)));
    throw new InputError(messages.join('\n'));
  }
}

/** Feeds the parser token by token, so as to stop at once where the nesting is too deep. */
function compose(text: string, lines: LineCounter, fail: Fail): Document {
  const parser = new Parser(lines.addNewLine);
  const tokens: CST.Token[] = [];
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    if (parser.stack.length > MAX_NESTING) fail(parser.offset, `Nested over ${MAX_NESTING} levels deep. Flatten it.`);
  }
  tokens.push(...parser.end());
  const composer = new Composer({ merge: true, uniqueKeys: false, logLevel: 'error' });
  const [document, ...others] = composer.compose(tokens, true, text.length);
  const error = document.errors.at(0);
  if (error) fail(error.pos[0], `${error.message}. Check the indentation, quotes and brackets up to here.`);
  const second = others.find(({ contents }) => isCollection(contents));
  if (second) fail(second.range[0], 'A second document starts here. Keep one in each file.');
  return document;
}

/** Refuses repeated keys, and aliases that are unknown, circular or would fill the memory. */
function checkNodes(document: Document, text: string, fail: Fail): void {
  const anchorSizes = new Map<string, number>();
  let aliases = 0;
  let values = 0;
  const visit = (node: unknown): void => {
    if (isPair(node)) [node.key, node.value].forEach(visit);
    if (!isNode(node)) return;
    const before = values++;
    if (isAlias(node)) {
      if (++aliases > MAX_ALIASES) fail(startOf(node), `Over ${MAX_ALIASES} aliases. Write some out.`);
      values +=
        anchorSizes.get(node.source) ??
        fail(startOf(node), `No anchor &${node.source} ends before this alias. Define it above, or quote the text.`);
    } else {
      if (node.anchor) anchorSizes.delete(node.anchor);
      if (isMap(node)) checkKeys(node.items, fail);
      if (isCollection(node) && node.flow) checkCommas(node.items, text, fail);
      if (isCollection(node)) node.items.forEach(visit);
      if (node.anchor) anchorSizes.set(node.anchor, values - before);
    }
    if (values > MAX_VALUES) fail(startOf(node), `Over ${MAX_VALUES} values, aliases included. Use CSV files.`);
  };
  visit(document.contents);
}

/**
 * Between brackets a decimal comma makes two numbers of one. It shows as a comma with a digit hard on either side, where
 * other commas have a space after them, or where what follows could be no entry: "05", or a key without a value.
 */
function checkCommas(items: readonly unknown[], text: string, fail: Fail): void {
  const joints = items.slice(1).map((item, i) => {
    const before = items[i];
    const [left, right] = [isPair(before) ? before.value : before, isPair(item) ? item.key : item];
    const [from, to] = [isNode(left) ? left.range?.[1] : undefined, startOf(right)];
    const between = text.slice(from ?? to, to);
    const [whole, part] = [left, right].map(
      (node) => (isScalar(node) && typeof node.value === 'number' && node.source) || '',
    );
    const isTight = between === ',' && /^[+-]?(\d+|\d{1,3}(\.\d{3})+)$/.test(whole) && /^\d+$/.test(part);
    const isNoEntry = isPair(item) ? item.value === null : /^0\d/.test(part);
    return { at: startOf(left), whole, part, isTight, isNoEntry, isClose: between === ',' };
  });
  const inPairs =
    joints.some(({ isClose }) => !isClose) && !joints.some(({ isClose }, i) => isClose && joints.at(i + 1)?.isClose);
  const split = joints.find(({ isTight, isNoEntry }, i) => isTight && (isNoEntry || (inPairs && !isPair(items[i]))));
  if (!split) return;
  const { at, whole, part } = split;
  fail(
    at,
    `"${whole},${part}" may be one number with a decimal comma, or two. Write ${whole.replaceAll('.', '')}.${part}, with a ` +
      'decimal point, or put a space after the comma.',
  );
}

function checkKeys(pairs: readonly { key: unknown }[], fail: Fail): void {
  const seen = new Set<string>();
  for (const { key } of pairs) {
    if (!isScalar(key)) fail(startOf(key), 'A key must be plain text. Put it in quotes.');
    const name = String(key.source);
    if (seen.has(name)) fail(startOf(key), `The key "${name}" is given twice. Keep one.`);
    seen.add(name);
  }
}

function plainValue(document: Document, fail: Fail): unknown {
  try {
    return document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    return fail(0, `${(error as Error).message}. Check the "<<" keys.`);
  }
}

function startOf(node: unknown): number {
  return (isNode(node) ? node.range?.[0] : undefined) ?? 0;
}

/** Where the path ends, or the last step of it that the document has. */
function offsetOf(document: Document, { path }: Problem): number {
  let node: unknown = document.contents;
  let offset = startOf(node);
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    if (!isCollection(node)) break;
    const item: unknown = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step))
      : node.items[Number(step)];
    if (item === undefined) break;
    offset = startOf(isPair(item) ? item.key : item);
    node = isPair(item) ? item.value : item;
  }
  return offset;
}
