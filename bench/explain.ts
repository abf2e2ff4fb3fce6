// Measures `railtruth explain` on the simulator's labels, and rewrites the tables in docs/explain.md.
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { METHODS } from '../shared/model/settings.ts';
import { FAULTS, LASTING_FAULTS, type SimulationOptions } from '../shared/simulation/options.ts';
import { type ExplainedEvent, type ExplainedRun, explainTrials, isFalse, RIGHT_CAUSES } from '../trials/explain.ts';

const PAGE = new URL('../docs/explain.md', import.meta.url);

/** The rules were tuned on lower seeds. */
const FIRST_SEED = 101;

type Case = [name: string, seeds: number, options: SimulationOptions];

const SENSORS: Case[] = [
  ['1 Hz', 40, {}],
  ['10 Hz', 10, { sampleRate: 10 }],
  ['100 Hz, runs of 10 minutes', 4, { sampleRate: 100, runMinutes: 10 }],
  ['Grade `mewa12`', 20, { grade: 'mewa12' }],
];

const SIZES: Case[] = [
  ['Faults × 0.25, shift 1.5 m', 15, { faultScale: 0.25, shift: 1.5 }],
  ['Faults × 0.5, shift −3 m', 15, { faultScale: 0.5, shift: -3 }],
  ['Faults × 2, shift 15 m', 15, { faultScale: 2, shift: 15 }],
  ['Only `curve-shift` and `curve-drift`', 10, { faults: [...LASTING_FAULTS] }],
];

/** The runs under each method. */
async function measure([name, count, options]: Case): Promise<ExplainedRun[][]> {
  process.stderr.write(`${name}\n`);
  const seeds = Array.from({ length: count }, (_, i) => FIRST_SEED + i);
  const results: ExplainedRun[][] = [];
  for (const method of METHODS) {
    const folder = await mkdtemp(join(tmpdir(), 'railtruth-explain-'));
    const trials = explainTrials(folder, { networkLength: 40, runsPerDay: 2, ...options }, { method }, seeds);
    results.push(await trials.finally(() => rm(folder, { recursive: true })));
  }
  return results;
}

function share<T>(items: T[], test: (item: T) => boolean): string {
  const count = items.filter(test).length;
  return `${formatPercent(count / items.length)} of ${formatCount(items.length)}`;
}

const eventsOf = (runs: ExplainedRun[]): ExplainedEvent[] => runs.flatMap(({ events }) => events);
const rejected = (events: ExplainedEvent[]): ExplainedEvent[] => events.filter(({ cause }) => cause !== undefined);
const rightShare = (events: ExplainedEvent[]): string =>
  share(rejected(events), ({ fault, cause }) => cause === RIGHT_CAUSES[fault]);
const falseShare = (runs: ExplainedRun[]): string =>
  share(
    runs.flatMap(({ findings, events }) => findings.map((finding) => isFalse(finding, events))),
    Boolean,
  );
const headsOf = (what: string): string[] => METHODS.map((method) => `${what}, \`${method}\``);

const tables: Record<string, string[][]> = {
  cases: [['Case', 'Events', ...headsOf('Right'), ...headsOf('False findings')]],
  clean: [['Clean runs', ...headsOf('Only noise')]],
};
for (const own of [...SENSORS, ...SIZES]) {
  const results = await measure(own);
  const events = results.map(eventsOf);
  tables.cases.push([own[0], formatCount(events[0].length), ...events.map(rightShare), ...results.map(falseShare)]);
  tables.faults ??= [
    ['Fault', 'Right cause', ...headsOf('Right')],
    ...FAULTS.map((fault) => [
      `\`${fault}\``,
      `\`${RIGHT_CAUSES[fault]}\``,
      ...events.map((all) => rightShare(all.filter((event) => event.fault === fault))),
    ]),
  ];
}
for (const [name, seeds, options] of SENSORS) {
  const results = await measure([`${name}, clean`, seeds, { ...options, faults: 'none' }]);
  const isQuiet = ({ findings }: ExplainedRun): boolean => findings.every(({ cause }) => cause === 'noise');
  tables.clean.push([name, ...results.map((runs) => share(runs, isQuiet))]);
}

let page = await readFile(PAGE, 'utf8');
for (const [name, [head, ...rows]] of Object.entries(tables)) {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  page = page.replace(
    new RegExp(`(?<=<!-- table: ${name} -->).*?(?=<!-- end -->)`, 's'),
    `\n\n${lines.join('\n')}\n\n`,
  );
}
await writeFile(PAGE, await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' }));
