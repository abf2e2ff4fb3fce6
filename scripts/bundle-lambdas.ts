import { writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { STAGE_NAMES } from '../shared/stages/jobs.ts';

/** Writes each function's code to `<outDir>/<name>/index.js`. The SDK is bundled, so that the tested version runs. */
export async function bundleLambdas(outDir: string): Promise<void> {
  const names = ['dispatch', ...STAGE_NAMES];
  await build({
    entryPoints: names.map((name) => ({ in: `lambdas/${name}.ts`, out: `${name}/index` })),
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
    mainFields: ['module', 'main'],
  });
  // Without it, Node would take the bundle for an ES module wherever it lies inside this package.
  for (const name of names) await writeFile(join(outDir, name, 'package.json'), '{ "type": "commonjs" }\n');
}
