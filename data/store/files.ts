import { createHash, randomUUID } from 'node:crypto';
import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError } from '../../model/input-error.js';

export function sha256(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex');
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export const isMissing = (error: unknown): boolean => ['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '');

export async function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** A file that the user named. */
export async function readInput(path: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (error) {
    const cause = isMissing(error) ? 'does not exist' : `cannot be read (${errorCode(error) ?? 'unknown cause'})`;
    throw new InputError(`${path} ${cause}. Give the path of a file.`);
  }
}

export class DiskFullError extends Error {
  override readonly name = 'DiskFullError';
}

export const diskFull = (path: string): DiskFullError =>
  new DiskFullError(`The disk is full: ${path} cannot be written. Free some space, then resume the run.`);

export const isOutOfSpace = (error: unknown): boolean => ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(errorCode(error) ?? '');

export const isTemporary = (name: string): boolean => /\.[0-9a-f-]{36}\.tmp$/.test(name);

async function withFile(path: string, flags: string, use: (file: Awaited<ReturnType<typeof open>>) => Promise<void>) {
  const file = await open(path, flags);
  try {
    await use(file);
  } finally {
    await file.close();
  }
}

type Content = Uint8Array | string | AsyncIterable<Uint8Array | string>;

/** Files of one folder, which appear in the order given, each whole or not at all, and stay after a power cut. */
export async function writeDurably(files: readonly (readonly [path: string, content: Content])[]) {
  const folder = dirname(files[0][0]);
  const temporary = files.map(([path]) => `${path}.${randomUUID()}.tmp`);
  try {
    await mkdir(folder, { recursive: true });
    for (const [i, [, content]] of files.entries()) {
      await withFile(temporary[i], 'wx', async (file) => {
        await writeFile(file, content);
        await file.sync();
      });
    }
    for (const [i, [path]] of files.entries()) await rename(temporary[i], path);
    if (process.platform !== 'win32') await withFile(folder, 'r', (file) => file.sync());
  } catch (error) {
    await Promise.allSettled(temporary.map((path) => rm(path, { force: true })));
    throw isOutOfSpace(error) ? diskFull(files[files.length - 1][0]) : error;
  }
}
