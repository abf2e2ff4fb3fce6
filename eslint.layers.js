// Which folder may import which. docs/architecture.md says what each holds.
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path/posix';

/** A layer may import the layers `on` which it stands, and all that those may. A folder may import those before it. */
const LAYERS = {
  'shared/base': { on: [], folders: ['.', 'geometry'] },
  'shared/model': { on: ['shared/base'], folders: ['.'] },
  'shared/method': {
    on: ['shared/model'],
    folders: ['map', 'movement', 'matching', 'inference', 'checks', 'refinement', 'availability', '.'],
  },
  'shared/formats': {
    on: ['shared/method'],
    folders: ['files', 'tables', 'coordinates', 'parquet', 'runs', 'alignments', 'maps', '.'],
  },
  'shared/lake': { on: ['shared/formats'], folders: ['.', 'sql'] },
  'shared/pipeline': { on: ['shared/lake'], folders: ['.', 'stages'] },
  'shared/analysis': {
    on: ['shared/pipeline'],
    folders: ['page', 'export', 'findings', 'report', 'evaluation', 'calibration'],
  },
  'shared/runtime': { on: ['shared/pipeline'], folders: ['local', 'aws'] },
  'shared/simulation': { on: ['shared/model'], folders: ['.'] },
  web: { on: ['shared/analysis'], folders: ['.', 'report', 'evaluation'] },
  lambdas: { on: ['shared/runtime'], folders: ['.'] },
  cdk: { on: ['shared/pipeline'], folders: ['.'] },
  cli: { on: ['shared/analysis', 'shared/runtime', 'shared/simulation'], folders: ['support', 'commands', '.'] },
  scripts: { on: ['cli', 'cdk', 'lambdas'], folders: ['.'] },
  bench: { on: ['cli'], folders: ['.'] },
};

const beneath = (layer) => LAYERS[layer].on.flatMap((lower) => [lower, ...beneath(lower)]);
const filesOf = (layer, folder) => (folder === '.' ? `${layer}/*.ts` : `${layer}/${folder}/**/*.ts`);

/** Code in a place that is not listed above would escape the rules. */
function requireListed() {
  const isListed = (path) =>
    Object.entries(LAYERS).some(([layer, { folders }]) =>
      folders.some((name) => (name === '.' ? dirname(path) === layer : path.startsWith(`${layer}/${name}/`))),
    );
  for (const top of new Set(Object.keys(LAYERS).map((layer) => layer.split('/')[0]))) {
    for (const name of readdirSync(new URL(top, import.meta.url), { recursive: true })) {
      const path = `${top}/${name.replaceAll('\\', '/')}`;
      if (path.endsWith('.ts') && path !== 'shared/index.ts' && !isListed(path))
        throw new Error(`${path} is in no layer. Move it, or list its folder in eslint.layers.js.`);
    }
  }
}

/** For the rule import-x/no-restricted-paths. */
export function layerZones() {
  requireListed();
  return Object.entries(LAYERS).flatMap(([layer, { folders }]) => [
    ...Object.keys(LAYERS)
      .filter((other) => other !== layer && !beneath(layer).includes(other))
      .map((other) => ({ target: layer, from: other, message: `${layer} does not stand on ${other}.` })),
    ...folders.slice(0, -1).map((folder, i) => ({
      target: filesOf(layer, folder),
      from: folders.slice(i + 1).map((later) => filesOf(layer, later)),
      message: `In ${layer}, a folder imports only those before it: ${folders.join(' ')}`,
    })),
  ]);
}
