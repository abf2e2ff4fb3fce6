import { copyFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { TRUTH_STAGES } from '../shared/model/tables.ts';
import { QUEUE_NAMES } from '../shared/pipeline/queues.ts';

const SNAPPY_WASM = 'snappy_bg.wasm';
const SQLITE_WASM = 'sql-wasm.wasm';

/** esbuild follows `require`, but not `createRequire`. */
const bundledSnappy: Plugin = {
  name: 'bundled-snappy',
  setup: (builder) =>
    builder.onLoad({ filter: /parquet.snappy\.ts$/ }, () => ({
      contents: "export const compress = require('snappy-wasm').compress_raw;",
    })),
};

/** Writes each function's code to `<outDir>/<name>/index.js`. The SDK is bundled, so that the tested version runs. */
export async function bundleLambdas(outDir: string): Promise<void> {
  await build({
    entryPoints: QUEUE_NAMES.map((name) => ({ in: `lambdas/${name}.ts`, out: `${name}/index` })),
    absWorkingDir: dirname(import.meta.dirname),
    outdir: resolve(outDir),
    bundle: true,
    platform: 'node',
    target: 'node24',
    format: 'cjs',
    // Loading is mostly parsing. Names stay, so that stack traces can be read.
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'external',
    plugins: [bundledSnappy],
    mainFields: ['module', 'main'],
  });
  // Without it, Node would take the bundle for an ES module wherever it lies inside this package.
  for (const name of QUEUE_NAMES) await writeFile(join(outDir, name, 'package.json'), '{ "type": "commonjs" }\n');

  const locate = createRequire(import.meta.url).resolve;
  const wasm = join(dirname(locate('snappy-wasm')), SNAPPY_WASM);
  for (const stage of TRUTH_STAGES) await copyFile(wasm, join(outDir, stage, SNAPPY_WASM));
  // SQLite, for GeoPackages, looks for its code beside the bundle.
  await copyFile(locate(`sql.js/dist/${SQLITE_WASM}`), join(outDir, 'map', SQLITE_WASM));
}
