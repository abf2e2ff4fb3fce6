import { fileURLToPath } from 'node:url';

export interface PageAssets {
  script: string;
  style: string;
}

/** Bundles web/<entry>/ for the browser. The build replaces this module with its results. */
export async function pageAssets(entry: string): Promise<PageAssets> {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL(`../../../web/${entry}/main.ts`, import.meta.url))],
    bundle: true,
    minify: true,
    write: false,
    outdir: 'page',
    loader: { '.png': 'dataurl' },
  });
  const textOf = (extension: string): string => outputFiles.find(({ path }) => path.endsWith(extension))?.text ?? '';
  return { script: textOf('.js'), style: textOf('.css') };
}
