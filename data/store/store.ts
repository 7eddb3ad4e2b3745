/**
 * A run folder's files, each with its SHA-256 beside it in NAME.sha256. The hash is written first, so a file without a
 * matching one is damaged. Steps are pure, so writing a file again writes the same bytes and needs no coordination.
 */
import { appendFile, readdir, readFile, rm } from 'node:fs/promises';
import { basename, join, resolve, sep } from 'node:path';
import { InputError } from '../../model/input-error.js';
import { decodeRows, encodeRows, type Flat } from './arrow.js';
import { isTemporary, sha256, unlessMissing, writeDurably } from './files.js';

export const HASH_SUFFIX = '.sha256';

/** A stored file. Paths are relative to the run folder, with forward slashes. */
export interface Ref {
  readonly path: string;
  readonly sha256: string;
}

/** A file that a step needs is missing or damaged. Starting the run's workflow over computes it again. */
export class LostFileError extends Error {
  override readonly name = 'LostFileError';
}

export interface Found {
  readonly ref: Ref;
  readonly bytes: Uint8Array;
}

const parseJson = (bytes: Uint8Array): unknown => JSON.parse(new TextDecoder().decode(bytes));

export class Store {
  readonly folder: string;

  /** `onDamage` hears of each file that is there but does not match its hash. */
  constructor(
    folder: string,
    private readonly onDamage?: (path: string) => void,
  ) {
    this.folder = resolve(folder);
  }

  /** Where a path is on disk. */
  locate(path: string): string {
    const full = join(this.folder, path);
    if (full === this.folder || full.startsWith(join(this.folder, sep))) return full;
    throw new InputError(`${path} lies outside the run folder ${this.folder}.`);
  }

  /** Undefined when the file is missing or damaged. */
  async find(path: string): Promise<Found | undefined> {
    const bytes = await unlessMissing(readFile(this.locate(path)));
    if (!bytes) return undefined;
    const ref = { path, sha256: sha256(bytes) };
    if (ref.sha256 === (await this.recordedHash(path))) return { ref, bytes };
    this.onDamage?.(path);
    return undefined;
  }

  async recordedHash(path: string): Promise<string | undefined> {
    return (await unlessMissing(readFile(this.locate(path) + HASH_SUFFIX, 'utf8')))?.slice(0, 64);
  }

  /** Given a reference, the file must also be the one referred to. */
  async read(file: string | Ref): Promise<Found> {
    const path = typeof file === 'string' ? file : file.path;
    const found = await this.find(path);
    if (found && (typeof file === 'string' || file.sha256 === found.ref.sha256)) return found;
    throw new LostFileError(`${this.locate(path)} is missing or damaged. "cascata resume" computes it again.`);
  }

  async findJson<T>(path: string): Promise<T | undefined> {
    const found = await this.find(path);
    return found && (parseJson(found.bytes) as T);
  }

  async readJson<T>(file: string | Ref): Promise<T> {
    return parseJson((await this.read(file)).bytes) as T;
  }

  async readRows<Row extends Flat<Row>>(file: string | Ref): Promise<Row[]> {
    return decodeRows<Row>((await this.read(file)).bytes);
  }

  async write(path: string, content: Uint8Array | string): Promise<Ref> {
    const ref = { path, sha256: sha256(content) };
    const full = this.locate(path);
    await writeDurably([
      [full + HASH_SUFFIX, `${ref.sha256}  ${basename(path)}\n`],
      [full, content],
    ]);
    return ref;
  }

  writeJson(path: string, value: object): Promise<Ref> {
    return this.write(path, `${JSON.stringify(value)}\n`);
  }

  writeRows<Row extends Flat<Row>>(path: string, rows: readonly Row[]): Promise<Ref> {
    return this.write(path, encodeRows(rows));
  }

  /** The file if it is there, and otherwise what `make` gives, stored. */
  async ensure(path: string, make: (path: string) => Promise<Ref>): Promise<Ref> {
    return (await this.find(path))?.ref ?? make(path);
  }

  /** The names in a folder, in order, without hashes and unfinished files. */
  async list(folder: string): Promise<string[]> {
    const names = (await unlessMissing(readdir(this.locate(folder)))) ?? [];
    return names.filter((name) => !name.endsWith(HASH_SUFFIX) && !isTemporary(name)).sort();
  }

  /** A file with its hash, or a whole folder. */
  async remove(path: string): Promise<void> {
    await rm(this.locate(path), { force: true, recursive: true, maxRetries: 3 });
    await rm(this.locate(path) + HASH_SUFFIX, { force: true });
  }

  /** Adds to a journal: JSON lines with no hash, for times, which differ from run to run. A failure loses only the line. */
  async note(path: string, entry: object): Promise<void> {
    await appendFile(this.locate(path), `\n${JSON.stringify(entry)}`).catch(() => undefined);
  }

  /** A journal's entries, without those that a crash cut short. */
  async notes<T>(path: string): Promise<T[]> {
    const text = (await unlessMissing(readFile(this.locate(path), 'utf8'))) ?? '';
    return text.split('\n').flatMap((line) => {
      try {
        return line.startsWith('{') ? [JSON.parse(line) as T] : [];
      } catch {
        return [];
      }
    });
  }
}
