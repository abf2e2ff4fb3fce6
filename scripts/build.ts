import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';
import { bundleLambdas } from '../cdk/bundle-lambdas.ts';
import { pageAssets } from '../shared/analysis/page/assets.ts';

/** Puts the pages' finished bundles into the command, so that users need no bundler. */
const builtPages: Plugin = {
  name: 'built-pages',
  setup(builder) {
    builder.onLoad({ filter: /page.assets\.ts$/ }, async () => {
      const entries = readdirSync('web', { withFileTypes: true }).filter((entry) => entry.isDirectory());
      const pages = await Promise.all(entries.map(async ({ name }) => [name, await pageAssets(name)]));
      return {
        contents: `export const pageAssets = async (entry) => (${JSON.stringify(Object.fromEntries(pages))})[entry];`,
      };
    });
  },
};

/** Loading zod's hundred modules would add a tenth of a second to every command and thread. */
const inlinedZod: Plugin = {
  name: 'inlined-zod',
  setup: (builder) =>
    builder.onResolve({ filter: /^zod$/ }, () => ({
      path: fileURLToPath(import.meta.resolve('zod')),
      sideEffects: false,
    })),
};

const shared = { bundle: true, platform: 'node', target: 'node20', format: 'esm', packages: 'external' } as const;

rmSync('dist', { recursive: true, force: true });
// Chunks lie beside main.js, since a local run looks for worker.js beside its own module.
await build({
  ...shared,
  entryPoints: { main: 'cli/main.ts', worker: 'cli/support/worker.ts' },
  outdir: 'dist/cli',
  splitting: true,
  plugins: [builtPages, inlinedZod],
});
copyFileSync('node_modules/zod/LICENSE', 'dist/cli/zod.LICENSE');
await build({
  ...shared,
  entryPoints: ['shared/index.ts', 'shared/method/create-monitor.ts', 'cdk/index.ts'],
  outdir: 'dist',
});
await bundleLambdas('dist/lambdas');
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.types.json'], {
  stdio: 'inherit',
});
chmodSync('dist/cli/main.js', 0o755);
