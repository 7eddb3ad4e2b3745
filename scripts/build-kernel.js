/** Before tsc: compiles the AssemblyScript of the basis search into a module that model/ can import without a file. */
import { Buffer } from 'node:buffer';
import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const folder = new URL('../model/stage/search/', import.meta.url);
const options = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--uncheckedBehavior', 'always', '--noAssert'];
let binary;
const { error } = await asc.main(
  ['assembly/index.ts', '--baseDir', fileURLToPath(folder), '--outFile', 'kernel.wasm', '--use', 'abort=', ...options],
  { stderr: process.stderr, writeFile: (_, contents) => void (binary = contents) },
);
if (error) throw error;
await writeFile(
  new URL('compiled.ts', folder),
  `export const BASE64: string = '${Buffer.from(binary).toString('base64')}';\n`,
);
