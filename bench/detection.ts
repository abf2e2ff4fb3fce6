import { readFile, writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { max, median, quantile } from 'simple-statistics';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { CHECK_VALUES, CHECKS } from '../shared/model/checks.ts';
import type { SettingsInput } from '../shared/model/settings.ts';
import type { EdgeKind } from '../shared/simulation/line.ts';
import { FAULTS, type SimulationOptions } from '../shared/simulation/options.ts';
import { eventsIn, isNoticed, runTrials, type Verdict } from './detection-trials.ts';

const PAGE = new URL('../docs/detection.md', import.meta.url);
const DAY: SimulationOptions = { networkLength: 40, runsPerDay: 2, runMinutes: 30, faults: 'none' };
const LOOKUPS = ['interpolate', 'nearest'] as const;

const PLACES: Record<string, EdgeKind[]> = {
  'straight, level line': ['level', 'platform'],
  'edges with a curve': ['curve', 'helix'],
  'loops and crossovers': ['loop', 'switch'],
};

/** Faults that are small, or that last: where the method is weak. */
const HARD_CASES: [string, SimulationOptions, SettingsInput?][] = [
  ['`along-track-shift`, with `baliseCheck: "enforce"`', { faults: ['along-track-shift'] }, { baliseCheck: 'enforce' }],
  ['`along-track-shift` of 20 m', { faults: ['along-track-shift'], shift: 20 }],
  ['`gnss-jump` of 0.2 to 1.5 m', { faults: ['gnss-jump'], faultScale: 0.1 }],
  ['`tunnel-drift` to 0.75 to 3.75 m', { faults: ['tunnel-drift'], faultScale: 0.25 }],
  ['`wheel-slide` of 1 to 3%', { faults: ['wheel-slide'], faultScale: 0.1 }],
  ['`wrong-cant` of 15 to 25 mm', { faults: ['wrong-cant'], faultScale: 0.25 }],
  ['`displaced-track` by 0.2 to 0.3 m', { faults: ['displaced-track'], faultScale: 0.1 }],
  ['`mounting-bias` of 0.125° to 0.2°, on one run of two', { faults: ['mounting-bias'], faultScale: 0.25 }],
  ['The same all day, with reversals', { faults: ['mounting-bias'], faultScale: 0.25, runsPerDay: 1 }],
  ['The same all day, forwards only', { faults: ['mounting-bias'], faultScale: 0.25, runsPerDay: 1, runMinutes: 7 }],
];

const { values } = parseArgs({ options: { seeds: { type: 'string', default: '30' } } });
const seeds = Number(values.seeds);
if (!Number.isInteger(seeds) || seeds < 1) throw new RangeError(`--seeds takes a count, not ${values.seeds}.`);

function trials(options: SimulationOptions, settings: SettingsInput = {}): Promise<Verdict[]> {
  process.stderr.write(`${JSON.stringify({ ...options, ...settings })}\n`);
  return runTrials({ ...DAY, ...options }, settings, seeds);
}

const share = <T>(items: T[], test: (item: T) => unknown): string =>
  formatPercent(items.filter(test).length / items.length);
const rejected = (verdicts: Verdict[]): string => share(verdicts, ({ verified }) => !verified);
const metres = (value: number): string => `${value.toFixed(1)} m`;
const table = (rows: string[][]): string =>
  rows
    .toSpliced(
      1,
      0,
      rows[0].map((_, column) => (column ? '--:' : '---')),
    )
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');

function worstVerified(verdicts: Verdict[]): string {
  const misses = verdicts.filter(({ verified }) => verified).map(({ miss }) => miss);
  return misses.length > 0 ? metres(max(misses)) : 'none';
}

function detection(faulty: Verdict[], clean: Verdict[]): string[] {
  const events = eventsIn(faulty);
  const samples = events.flat().map((i) => faulty[i]);
  const noticed = share(events, (event) => isNoticed(event, faulty, clean));
  return [formatCount(events.length), noticed, formatCount(samples.length), rejected(samples), worstVerified(samples)];
}

/** Metres from the switch to the first sample for which `notices` holds. An event with none counts in full. */
function afterSwitch(verdicts: Verdict[], notices: (verdict: Verdict) => unknown): string[] {
  const distances = eventsIn(verdicts).map((event) => {
    const { run, event: index } = verdicts[event[0]];
    const { from, size } = run.events[index];
    const first = event.map((i) => verdicts[i]).find(notices);
    return first
      ? Math.abs(run.stateAt(first.epochUs).distance - run.stateAt(run.startUs + from * 1e6).distance)
      : size;
  });
  return [formatCount(distances.length), ...[median(distances), quantile(distances, 0.95), max(distances)].map(metres)];
}

const DETECTION_HEAD = ['Fault', 'Events', 'Noticed', 'Samples', 'Rejected', 'Worst verified'];
const tables: Record<string, string[][]> = {
  switch: [['Noticed by', 'Events', 'Median', '95th percentile', 'Longest']],
  hard: [DETECTION_HEAD],
};
const cleanDays: Verdict[][] = [];

for (const featureLookup of LOOKUPS) {
  const clean = await trials({}, { featureLookup });
  cleanDays.push(clean);
  tables[featureLookup] = [DETECTION_HEAD];
  for (const fault of FAULTS) {
    const faulty = await trials({ faults: [fault] }, { featureLookup });
    tables[featureLookup].push([`\`${fault}\``, ...detection(faulty, clean)]);
    if (fault !== 'wrong-track') continue;
    const fine = await trials({ faults: [fault], sampleRate: 10, runMinutes: 10 }, { featureLookup });
    tables.switch.push(
      [`any check, 1 Hz, \`${featureLookup}\``, ...afterSwitch(faulty, ({ verified }) => !verified)],
      [`any check, 10 Hz, \`${featureLookup}\``, ...afterSwitch(fine, ({ verified }) => !verified)],
    );
    if (featureLookup !== 'nearest') continue;
    const offTrack = ({ integrity }: Verdict): number => integrity & CHECK_VALUES.geometry;
    tables.switch.push(
      ['`geometry` alone, 1 Hz', ...afterSwitch(faulty, offTrack)],
      ['`geometry` alone, 10 Hz', ...afterSwitch(fine, offTrack)],
    );
  }
}

for (const [name, options, settings] of HARD_CASES) {
  const needsOwnTwin = settings ?? options.runsPerDay;
  const clean = needsOwnTwin ? await trials({ ...options, faults: 'none' }, settings) : cleanDays[0];
  tables.hard.push([name, ...detection(await trials(options, settings), clean)]);
}

const crowded = await trials({ faults: 'all' });
tables.together = [
  ['Fault', 'Samples', 'Rejected', 'Worst verified'],
  ...FAULTS.map((fault) => {
    const samples = crowded.filter(({ run, event }) => run.events[event]?.fault === fault);
    return [`\`${fault}\``, formatCount(samples.length), rejected(samples), worstVerified(samples)];
  }),
];

const cleanRow = (name: string, cell: (verdicts: Verdict[]) => string): string[] => [name, ...cleanDays.map(cell)];
tables.clean = [
  ['Clean samples', ...LOOKUPS.map((lookup) => `\`${lookup}\``)],
  cleanRow('Seeds', () => formatCount(seeds)),
  cleanRow('Samples', (all) => formatCount(all.length)),
  cleanRow('**Rejected**', (all) => `**${rejected(all)}**`),
  ...CHECKS.map(({ name, value }) =>
    cleanRow(`Failing \`${name}\``, (all) => share(all, ({ integrity }) => integrity & value)),
  ),
  ...Object.entries(PLACES).map(([name, kinds]) =>
    cleanRow(`Rejected on ${name}`, (all) => rejected(all.filter(({ place }) => kinds.includes(place)))),
  ),
  cleanRow('Worst verified', worstVerified),
];

let page = await readFile(PAGE, 'utf8');
for (const [name, rows] of Object.entries(tables)) {
  const place = new RegExp(`(<!-- table: ${name} -->).*?(<!-- end -->)`, 's');
  if (!place.test(page)) throw new Error(`docs/detection.md has no place for the table "${name}".`);
  page = page.replace(place, (_, start, end) => `${start}\n\n${table(rows)}\n\n${end}`);
}
await writeFile(PAGE, await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' }));
process.stdout.write('Rewrote the tables in docs/detection.md\n');
