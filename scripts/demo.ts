// One screen: the same simulated days under both methods, the findings that cost most, and the reports.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withEngine } from '../cli/support/results.ts';
import { print } from '../cli/support/terminal.ts';
import { textTable } from '../cli/support/text-table.ts';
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

/** The warnings are kept back, since the reports have them. A failure throws with its message. */
const railtruth = (...args: string[]): string =>
  execFileSync(process.execPath, [join(import.meta.dirname, '../cli/main.ts'), ...args], {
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

function copyAsRefined(from: string, to: string): void {
  rmSync(to, { recursive: true, force: true });
  cpSync(from, to, { recursive: true });
  const settings = JSON.parse(readFileSync(`${to}/settings.json`, 'utf8')) as object;
  writeFileSync(`${to}/settings.json`, JSON.stringify({ ...settings, method: 'refined' }, null, 2));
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

print('Simulated runs with injected faults, checked by both methods:');
railtruth('simulate', 'demo/uploads');
copyAsRefined('demo/uploads', 'demo/refined/uploads');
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
print('\nOpen demo/report.html or demo/refined/report.html for the rest, with remedies.');
