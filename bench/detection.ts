import { readFile, writeFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { max, median, quantile } from 'simple-statistics';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { CHECKS } from '../shared/model/checks.ts';
import { METHODS, type SettingsInput } from '../shared/model/settings.ts';
import type { EdgeKind } from '../shared/simulation/railway/line.ts';
import { EVERY_FAULT, GRADES, type SimulationOptions } from '../shared/simulation/options.ts';
import { eventsIn, runTrials, type Verdict } from '../trials/detection.ts';
import { CALIBRATED_TO } from '../trials/wrong-setup.ts';

const PAGE = new URL('../docs/detection.md', import.meta.url);
const DAY: SimulationOptions = { networkLength: 40, runsPerDay: 2, runMinutes: 30, faults: 'none' };
const SETUPS = GRADES.flatMap((grade) => METHODS.map((method) => ({ grade, method })));

const PLACES: Record<string, EdgeKind[]> = {
  'straight, level line': ['level', 'platform'],
  'edges with a curve': ['curve', 'helix'],
  'loops and crossovers': ['loop', 'switch'],
};

/** Faults that are small, or that last: where the method is weak. */
const HARD_CASES: [string, SimulationOptions, SettingsInput?][] = [
  ['`along-track-shift`, with `baliseCheck: "enforce"`', { faults: ['along-track-shift'] }, { baliseCheck: 'enforce' }],
  ['`along-track-shift` of 20 m, with no balises', { faults: ['along-track-shift'], shift: 20, balises: false }],
  ['`gnss-jump` of 0.2 to 1.5 m', { faults: ['gnss-jump'], faultScale: 0.1 }],
  ['`tunnel-drift` to 0.75 to 3.75 m', { faults: ['tunnel-drift'], faultScale: 0.25 }],
  ['`wheel-slide` of 1 to 3%', { faults: ['wheel-slide'], faultScale: 0.1 }],
  ['`wrong-cant` of 15 to 25 mm', { faults: ['wrong-cant'], faultScale: 0.25 }],
  ['`displaced-track` by 0.2 to 0.3 m', { faults: ['displaced-track'], faultScale: 0.1 }],
  ['`mounting-bias` of 0.125° to 0.2°, on one run of two', { faults: ['mounting-bias'], faultScale: 0.25 }],
  ['The same all day, with reversals', { faults: ['mounting-bias'], faultScale: 0.25, runsPerDay: 1 }],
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

const detection = (samples: Verdict[]): string => `${rejected(samples)}, ${worstVerified(samples)}`;
const faultyIn = (verdicts: Verdict[]): Verdict[] => verdicts.filter(({ event }) => event >= 0);

/** Metres from the switch to the first rejected sample. An event with none counts in full. */
function afterSwitch(verdicts: Verdict[]): string {
  const distances = eventsIn(verdicts).map((event) => {
    const { run, event: index } = verdicts[event[0]];
    const { from, size } = run.events[index];
    const first = event.map((i) => verdicts[i]).find(({ verified }) => !verified);
    return first
      ? Math.abs(run.stateAt(first.epochUs).distance - run.stateAt(run.startUs + from * 1e6).distance)
      : size;
  });
  return [median(distances), max(distances)].map(metres).join(', ');
}

type TableName = 'faults' | 'clean' | 'along' | 'hard' | 'together';

/** Per table and row, the cells. Each setup adds a column. */
const cells: Record<TableName, Record<string, string[]>> = { faults: {}, clean: {}, along: {}, hard: {}, together: {} };
const add = (name: TableName, row: string, cell: string): number => (cells[name][row] ??= []).push(cell);

function addAlongTrack(days: string, verdicts: Verdict[]): void {
  const verified = verdicts.filter((verdict) => verdict.verified);
  const bounds = verified.flatMap(({ bound }) => bound ?? []);
  const beyond = verified.filter(({ missAlong, bound }) => bound !== null && missAlong > bound);
  const ifBounded = (cell: () => string): string => (bounds.length > 0 ? cell() : '');
  add('along', `${days}: verified points`, formatCount(verified.length));
  add(
    'along',
    `${days}: error, 95th percentile`,
    metres(
      quantile(
        verified.map(({ missAlong }) => missAlong),
        0.95,
      ),
    ),
  );
  add(
    'along',
    `${days}: median bound`,
    ifBounded(() => metres(median(bounds))),
  );
  add(
    'along',
    `${days}: points beyond their bound`,
    ifBounded(() => formatCount(beyond.length)),
  );
}

for (const { grade, method } of SETUPS) {
  const tried = (options: SimulationOptions, settings: SettingsInput = {}): Promise<Verdict[]> =>
    trials({ ...options, grade }, { ...settings, method });
  const clean = await tried({});
  add('clean', '**Rejected**', `**${rejected(clean)}**`);
  for (const { name, value } of CHECKS)
    add(
      'clean',
      `Failing \`${name}\``,
      share(clean, ({ integrity }) => integrity & value),
    );
  for (const [name, kinds] of Object.entries(PLACES))
    add('clean', `Rejected on ${name}`, rejected(clean.filter(({ place }) => kinds.includes(place))));
  add('clean', 'Worst verified', worstVerified(clean));

  for (const fault of EVERY_FAULT) {
    const faulty = await tried({ faults: [fault] });
    add('faults', `\`${fault}\``, detection(faultyIn(faulty)));
    if (fault === 'wrong-track')
      add('faults', 'its way from the switch to the first rejection: median, longest', afterSwitch(faulty));
  }
  for (const [name, options, settings] of HARD_CASES)
    add('hard', name, detection(faultyIn(await tried(options, settings))));

  const crowded = await tried({ faults: [...EVERY_FAULT] });
  for (const fault of EVERY_FAULT)
    add('together', `\`${fault}\``, detection(crowded.filter(({ run, event }) => run.events[event]?.fault === fault)));
  addAlongTrack('No fault', clean);
  addAlongTrack('Every fault', crowded);
  addAlongTrack('Every fault, no balises', await tried({ faults: [...EVERY_FAULT], balises: false }));
  const calibrated = { vehicles: { SIM1: { calibratedTo: CALIBRATED_TO } } };
  addAlongTrack('The same with `calibratedTo`', await tried({ faults: [...EVERY_FAULT], balises: false }, calibrated));
}

const head = ['', ...SETUPS.map(({ grade, method }) => `${grade}, ${method}`)];
let page = await readFile(PAGE, 'utf8');
for (const [name, rows] of Object.entries(cells)) {
  const place = new RegExp(`(<!-- table: ${name} -->).*?(<!-- end -->)`, 's');
  if (!place.test(page)) throw new Error(`docs/detection.md has no place for the table "${name}".`);
  page = page.replace(
    place,
    (_, start, end) => `${start}\n\n${table([head, ...Object.entries(rows).map((row) => row.flat())])}\n\n${end}`,
  );
}
await writeFile(PAGE, await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' }));
process.stdout.write('Rewrote the tables in docs/detection.md\n');
