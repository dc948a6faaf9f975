import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type BuildOptions, build, type Metafile, type Plugin } from 'esbuild';
import { bundling } from './bundling.ts';
import { noticesOf } from './notices.ts';
import { REPORT_ASSETS } from './pages.ts';
import './wasm.ts';

/** Large, and needed by few runs. In files of their own, the others need not even parse them. */
const RARE_LIBRARIES = [
  'hyparquet',
  'hyparquet-writer',
  'picomatch',
  'proj4',
  'saxes',
  'sql.js',
  'unbzip2-stream/lib/bzip2.js',
  'xz-decompress',
  'yauzl',
];

const EPSG_TABLE = 'lib/formats/crs/epsg.json';

const keptApart: Plugin = {
  name: 'rare libraries',
  setup({ onResolve }) {
    onResolve({ filter: new RegExp(`^(${RARE_LIBRARIES.join('|')})$`) }, ({ path }) => ({
      path: `./${path}.cjs`,
      external: true,
    }));
  },
};

/** One CommonJS file starts much sooner than dozens of chunks, and still loads the AWS SDK only when it is used. */
const singleFile: BuildOptions = {
  format: 'cjs',
  splitting: false,
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  outExtension: { '.js': '.cjs' },
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: "'use strict'; const bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
};

async function bundle(options: BuildOptions): Promise<Metafile> {
  return (await build({ ...bundling, outdir: 'dist', ...options, metafile: true })).metafile;
}

rmSync('dist', { recursive: true, force: true });

const bundles = await Promise.all([
  bundle({
    ...singleFile,
    entryPoints: { shoal: 'lib/cli/launch.ts', bundle: 'lib/cli/bundle.ts' },
    plugins: [keptApart],
  }),
  bundle({ ...singleFile, entryPoints: Object.fromEntries(RARE_LIBRARIES.map((name) => [name, name])) }),
  // Flat, so that every chunk finds shoal.cjs beside itself.
  bundle({ entryPoints: { index: 'lib/index.ts' } }),
  bundle({
    entryPoints: { cdk: 'cdk/index.ts' },
    external: [...(bundling.external ?? []), 'aws-cdk-lib', 'constructs'],
  }),
  // The handlers carry their own AWS SDK, so that what is deployed is what was tested.
  bundle({
    entryPoints: readdirSync('functions').map((name) => `functions/${name}`),
    outdir: 'dist/functions',
    external: [],
  }),
]);
// One other character, as esbuild leaves them in regular expressions, makes V8 hold all the source at two bytes each.
const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync('dist/bundle.cjs', readFileSync('dist/bundle.cjs', 'utf8').replace(/[\x80-\uffff]/g, escaped));
chmodSync('dist/shoal.cjs', 0o755);
writeFileSync('dist/functions/package.json', '{ "type": "module" }\n');
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  `${noticesOf(bundles)}\n${JSON.parse(readFileSync(EPSG_TABLE, 'utf8')).source}\n`,
);
for (const folder of ['dist', 'dist/functions']) {
  cpSync(REPORT_ASSETS, `${folder}/report`, { recursive: true });
  cpSync(EPSG_TABLE, `${folder}/epsg.json`);
  cpSync('node_modules/sql.js/dist/sql-wasm.wasm', `${folder}/sql-wasm.wasm`);
}

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], { stdio: 'inherit' });
