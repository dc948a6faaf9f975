// Compiles each AssemblyScript kernel in wasm/ to a module in lib/generated/ that holds it as base64.
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';

const ENTRIES = readdirSync('wasm', { withFileTypes: true });
const KERNELS = ENTRIES.filter((entry) => entry.isDirectory());
/** What any kernel may import. */
const SHARED = ENTRIES.filter((entry) => entry.isFile()).map(({ name }) => `wasm/${name}`);

/** Their drivers make them a memory of the size that they need. */
const GIVEN_MEMORY = ['parquet', 'records', 'snappy', 'zstd'];

function isFresh(folder: string, target: string): boolean {
  if (!existsSync(target)) return false;
  const sources = [...SHARED, ...readdirSync(folder).map((name) => `${folder}/${name}`)];
  return sources.every((source) => statSync(source).mtimeMs < statSync(target).mtimeMs);
}

async function compile(name: string): Promise<Uint8Array> {
  const entry = `wasm/${name}/index.ts`;
  const { default: asc } = await import('assemblyscript/asc');
  const flags =
    '-O3 --noAssert --runtime stub --initialMemory 32 --enable simd --use abort= --outFile kernel.wasm'.split(' ');
  if (GIVEN_MEMORY.includes(name)) flags.push('--importMemory');
  let binary: Uint8Array = new Uint8Array();
  const { error, stderr } = await asc.main([entry, ...flags], {
    writeFile(_name: string, contents: Uint8Array | string): void {
      if (typeof contents !== 'string') binary = contents;
    },
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  return binary;
}

mkdirSync('lib/generated', { recursive: true });
for (const { name } of KERNELS) {
  const target = `lib/generated/${name}.ts`;
  if (isFresh(`wasm/${name}`, target)) continue;
  const base64 = Buffer.from(await compile(name)).toString('base64');
  writeFileSync(target, `export const wasmBase64: string = '${base64}';\n`);
}
