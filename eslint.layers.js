// Which folder may import which, and that no files import each other in a circle.
// docs/architecture.md says what each folder holds.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** A layer may import the layers `on` which it stands, and all that those may. A folder may import those before it. */
const LAYERS = {
  'shared/base': { on: [], folders: ['.', 'geometry'] },
  'shared/model': { on: ['shared/base'], folders: ['.'] },
  'shared/method': {
    on: ['shared/model'],
    folders: [
      'map',
      'movement',
      'matching',
      'inference',
      'drawing',
      'checks',
      'monitor',
      'refinement',
      'availability',
      '.',
    ],
  },
  'shared/formats': {
    on: ['shared/method'],
    folders: ['files', 'tables', 'coordinates', 'parquet', 'runs', 'streams', 'alignments', 'maps', '.'],
  },
  'shared/lake': { on: ['shared/formats'], folders: ['.', 'sql'] },
  'shared/truth': { on: ['shared/lake'], folders: ['location', 'evaluation'] },
  'shared/pipeline': { on: ['shared/truth'], folders: ['.', 'dispatch', 'status', 'candidates', 'stages'] },
  'shared/analysis': {
    on: ['shared/pipeline'],
    folders: ['page', 'export', 'findings', 'report', 'location', 'evaluation', 'comparison', 'calibration', 'survey'],
  },
  'shared/runtime': { on: ['shared/pipeline'], folders: ['local', 'aws'] },
  'shared/init': { on: ['shared/runtime'], folders: ['.'] },
  'shared/simulation': { on: ['shared/model'], folders: ['random.ts', 'railway', '.'] },
  web: { on: ['shared/analysis'], folders: ['.', 'report', 'evaluation', 'comparison', 'survey'] },
  lambdas: { on: ['shared/runtime'], folders: ['.'] },
  cdk: { on: ['shared/pipeline'], folders: ['.'] },
  cli: { on: ['shared/analysis', 'shared/init', 'shared/simulation'], folders: ['support', 'commands', '.'] },
  scripts: { on: ['cli', 'cdk', 'lambdas'], folders: ['.'] },
  trials: { on: ['cli'], folders: ['.'] },
  bench: { on: ['trials'], folders: ['.'] },
};

/**
 * The order inside a folder that has folders of its own: each part may import those before it. "." stands for the
 * loose files. One of them can be named, to give it another place in the order.
 */
const SUBFOLDERS = {
  'shared/method/matching': ['.', 'directions', 'match.ts', 'motion.ts'],
  'shared/method/refinement': [
    'constants.ts',
    'reasons.ts',
    'track',
    'odometry',
    'estimation',
    'fixes',
    'faults',
    'doubt',
    '.',
  ],
  'shared/formats/runs': ['times', 'receivers', 'plausibility', '.'],
  'shared/formats/alignments': ['.', 'ifc', 'landxml'],
  'shared/formats/maps': ['lines', 'osm', 'geojson', 'geopackage', 'shapefile', '.'],
  'shared/analysis/findings': ['finding.ts', 'run-points.ts', 'evidence', 'causes', '.'],
  'shared/truth/evaluation': ['etcs.ts', 'stated.ts', 'candidate.ts', 'samples', '.'],
  'shared/analysis/evaluation': ['.', 'outputs'],
  'shared/analysis/survey': ['constants.ts', 'passes', 'fit', '.', 'output'],
  'cli/support': ['.', 'watch'],
  'web/report': ['.', 'views', 'main.ts'],
};

const ORDERS = {
  ...Object.fromEntries(Object.entries(LAYERS).map(([layer, { folders }]) => [layer, folders])),
  ...SUBFOLDERS,
};

const beneath = (layer) => LAYERS[layer].on.flatMap((lower) => [lower, ...beneath(lower)]);

const sourcesIn = (folder, recursive) =>
  readdirSync(new URL(folder, import.meta.url), { recursive })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`);

/** The folder or the files that one part of a folder's order stands for. */
function pathsOf(folder, part) {
  if (part !== '.') return [`${folder}/${part}`];
  const named = ORDERS[folder].map((other) => `${folder}/${other}`);
  return sourcesIn(folder, false).filter((path) => !named.includes(path));
}

/** Code in a place that is not listed above would escape the rules. */
function requireListed() {
  const places = Object.entries(ORDERS)
    .flatMap(([folder, parts]) => parts.flatMap((part) => pathsOf(folder, part)))
    .filter((place) => !(place in ORDERS));
  for (const top of new Set(Object.keys(LAYERS).map((layer) => layer.split('/')[0]))) {
    for (const path of sourcesIn(top, true)) {
      if (path !== 'shared/index.ts' && !places.includes(path) && !places.includes(dirname(path)))
        throw new Error(`${path} is in no layer. Move it, or list its folder in eslint.layers.js.`);
    }
  }
}

/** For the rule import-x/no-restricted-paths. */
export function layerZones() {
  requireListed();
  const betweenLayers = Object.keys(LAYERS).flatMap((layer) =>
    Object.keys(LAYERS)
      .filter((other) => other !== layer && !beneath(layer).includes(other))
      .map((other) => ({ target: layer, from: other, message: `${layer} does not stand on ${other}.` })),
  );
  const withinFolders = Object.entries(ORDERS).flatMap(([folder, parts]) =>
    parts.map((part, i) => ({
      target: pathsOf(folder, part),
      from: parts.slice(i + 1).flatMap((later) => pathsOf(folder, later)),
      message: `In ${folder}, a part imports only those before it: ${parts.join(' ')}`,
    })),
  );
  return [...betweenLayers, ...withinFolders.filter(({ target, from }) => target.length > 0 && from.length > 0)];
}

/** The project's files that a text imports, with where it names each. Types and `import()` count too. */
function importsIn(text, file) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.') && fileName.endsWith('.ts'))
    .map(({ fileName, pos }) => ({ target: resolve(dirname(file), fileName), offset: pos }));
}

/** By file. An editor keeps ESLint running, so a file is read again once it has changed. */
const knownImports = new Map();

function importedBy(file) {
  if (!existsSync(file)) return [];
  const { mtimeMs } = statSync(file);
  if (knownImports.get(file)?.mtimeMs !== mtimeMs) {
    const targets = importsIn(readFileSync(file, 'utf8'), file).map(({ target }) => target);
    knownImports.set(file, { mtimeMs, targets });
  }
  return knownImports.get(file).targets;
}

/** A chain of imports from one file to another, if there is one that avoids the files that were `searched` before. */
function chainOfImports(from, to, searched) {
  if (from === to) return [to];
  if (searched.has(from)) return undefined;
  searched.add(from);
  for (const next of importedBy(from)) {
    const rest = chainOfImports(next, to, searched);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

/** A rule of our own, since import-x/no-cycle passes over imports of types. */
export const noImportCircle = {
  meta: { type: 'problem', schema: [] },
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      const searched = new Set();
      for (const { target, offset } of importsIn(sourceCode.text, filename)) {
        const chain = chainOfImports(target, filename, searched);
        if (!chain) continue;
        const names = [filename, ...chain].map((file) => relative(dirname(filename), file));
        context.report({
          loc: sourceCode.getLocFromIndex(offset),
          message: `These files import each other in a circle: ${names.join(' → ')}. Move what they share into one that imports none of the others.`,
        });
      }
    },
  }),
};
