// Keeps V8's bytecode between runs. It only saves time, so a cache that cannot be read or written is no error.
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';

const CHECK_BYTES = 4;

/** V8 checks its own version and flags, but of the source only the length, and of the bytecode nothing. */
const checksumOf = (source: Uint8Array, bytecode: Uint8Array): number => crc32(bytecode, crc32(source));

/** Each command compiles other functions, so each has a file. Its help would compile too few. */
export function cacheFileFor([command = '', ...words]: readonly string[]): string | undefined {
  const isHelp = words.includes('--help') || words.includes('-h');
  if (isHelp || process.env.NODE_DISABLE_COMPILE_CACHE || !/^[a-z]+$/.test(command)) return undefined;
  try {
    return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'shoal', `${command}-${process.arch}.code`);
  } catch {
    return undefined;
  }
}

export function readCache(file: string, source: Uint8Array): Buffer | undefined {
  try {
    // Under sudo the folder may be another user's, whose code must not run.
    if (process.getuid && statSync(file).uid !== process.getuid()) return undefined;
    const content = readFileSync(file);
    const bytecode = content.subarray(0, -CHECK_BYTES);
    return content.readUInt32LE(bytecode.length) === checksumOf(source, bytecode) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(file: string, source: Uint8Array, bytecode: Uint8Array): void {
  const check = Buffer.alloc(CHECK_BYTES);
  check.writeUInt32LE(checksumOf(source, bytecode));
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(file, Buffer.concat([bytecode, check]), { mode: 0o600 });
  } catch {
    // The next run compiles again.
  }
}
