// One screen: the same simulated days under both methods, the findings that cost most, and three systems' verdicts.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withEngine } from '../cli/support/results.ts';
import { print } from '../cli/support/terminal.ts';
import { textTable } from '../cli/support/text-table.ts';
import { countedVerdicts } from '../shared/analysis/comparison/verdict-table.ts';
import type { AreaVerdict } from '../shared/analysis/comparison/verdicts.ts';
import { Explainer } from '../shared/analysis/findings/explain.ts';
import { CAUSE_LABELS, type Finding } from '../shared/analysis/findings/finding.ts';
import { readRuns } from '../shared/analysis/findings/run-points.ts';
import { wrapped } from '../shared/analysis/findings/text.ts';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { runName } from '../shared/lake/layout.ts';

type Network = Record<string, number | null>;

const FIGURES: [label: string, column: string, format: (value: number) => string][] = [
  ['Points', 'point_count', formatCount],
  ['Verified', 'availability', formatPercent],
  ['Track that is mostly verified', 'km_above_half', (km) => `${km.toFixed(1)} km`],
  ['Mean bound along the track', 'mean_bound', (metres) => `${metres.toFixed(1)} m`],
];

const MAIN = join(import.meta.dirname, '../cli/main.ts');

/** The warnings are kept back, since the reports have them. A failure throws with its message. */
const railtruth = (...args: string[]): string =>
  execFileSync(process.execPath, [MAIN, ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });

function processed(folder: string): Network {
  const lake = ['--lake', `${folder}/lake`];
  rmSync(`${folder}/lake`, { recursive: true, force: true });
  railtruth('run', `${folder}/uploads`, ...lake);
  railtruth('report', '--out', `${folder}/report.html`, ...lake);
  return (JSON.parse(railtruth('query', 'network_availability', '--format', 'json', ...lake)) as Network[])[0];
}

function useRefinedMethod(uploads: string): void {
  const settings = JSON.parse(readFileSync(`${uploads}/settings.json`, 'utf8')) as object;
  writeFileSync(`${uploads}/settings.json`, JSON.stringify({ ...settings, method: 'refined' }, null, 2));
}

/** The costliest finding of each cause but noise, the costliest first. */
function worstFindings(folder: string): Promise<(Finding & { run: string })[]> {
  return withEngine({ lake: folder }, async (engine, { lake }) => {
    const explainer = await Explainer.open(engine, lake, {});
    const all: (Finding & { run: string })[] = [];
    for await (const run of readRuns(engine, {})) {
      for (const finding of await explainer.explain(run)) all.push({ ...finding, run: runName(run) });
    }
    all.sort((a, b) => b.points - a.points);
    return all.filter(({ cause }, i) => cause !== 'noise' && all.findIndex((other) => other.cause === cause) === i);
  });
}

/** On a day with no faults. With them, too much of the truth is missing for any requirement to be met. */
function verdictsOfSystems(folder: string): AreaVerdict[] {
  const lake = ['--lake', `${folder}/lake`];
  rmSync(folder, { recursive: true, force: true });
  railtruth('simulate', `${folder}/uploads`, '--systems', '--days', '1', '--faults', 'none');
  useRefinedMethod(`${folder}/uploads`);
  railtruth('run', `${folder}/uploads`, ...lake);
  // Its exit status is 1, since not every system meets every requirement.
  const compare = ['compare', '--format', 'json', '--out', 'demo/comparison.html', ...lake];
  const { stdout, stderr } = spawnSync(process.execPath, [MAIN, ...compare], { encoding: 'utf8' });
  if (stdout === '') throw new Error(stderr);
  return (JSON.parse(stdout) as { verdicts: AreaVerdict[] }).verdicts;
}

print('Simulated runs with injected faults, checked by both methods:');
railtruth('simulate', 'demo/uploads');
rmSync('demo/refined/uploads', { recursive: true, force: true });
cpSync('demo/uploads', 'demo/refined/uploads', { recursive: true });
useRefinedMethod('demo/refined/uploads');
const networks = ['demo', 'demo/refined'].map(processed);
const rows = FIGURES.map(([label, column, format]) => [
  label,
  ...networks.map(({ [column]: value }) => (value === null ? 'none' : format(value))),
]);
print(textTable(['method', 'report', 'refined'], rows, (column) => column > 0));

const findings = (await worstFindings('demo/lake')).slice(0, 3);
for (const [i, { cause, points, run, evidence }] of findings.entries()) {
  print(wrapped(`${i + 1}. `, `${CAUSE_LABELS[cause]} costs ${formatCount(points)} points in ${run}. ${evidence}`));
}

print('\nThree simulated systems, by SUBSET-041 and OCORA in each kind of area:');
const verdicts = verdictsOfSystems('demo/systems');
for (const name of new Set(verdicts.map(({ system }) => system).sort())) {
  const own = verdicts.filter(({ system }) => system === name);
  const missed = own.find(({ verdict }) => verdict === 'not met');
  const example = missed ? ` (${missed.requirement}, ${missed.area})` : '';
  print(`  ${name.padEnd(9)}${countedVerdicts(own)}${example}`);
}
print('\nOpen demo/report.html, demo/refined/report.html and demo/comparison.html.');
