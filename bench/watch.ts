// The monitor against the batch on simulated days, or with --speed its pace and memory. docs/watching.md has the figures.
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { formatCount, formatPercent } from '../shared/base/wording.ts';
import { GRADES, type SimulationOptions } from '../shared/simulation/options.ts';
import { simulate } from '../shared/simulation/simulate.ts';
import { writeSimulatedFiles } from '../shared/simulation/write.ts';
import { noFigures, watchDay } from '../trials/watch.ts';

const DAY: SimulationOptions = { networkLength: 40, runsPerDay: 2, runMinutes: 30, faults: 'all' };
const SETUPS = [
  { name: 'route and thresholds', hasRoute: true, hasThresholds: true },
  { name: 'thresholds, no route', hasRoute: false, hasThresholds: true },
  { name: 'route, learnt thresholds', hasRoute: true, hasThresholds: false },
];

/** The monitor's constants were tuned on lower seeds. */
const FIRST_SEED = 1001;

/** s after the batch's first rejection within which the monitor should flag a fault. */
const IN_TIME = 2;

/** Makes the command tell its resident memory every few seconds, and its CPU time at its first read and its end. */
const PROBE = `data:text/javascript,${encodeURIComponent(`
  const cpu = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
  const probe = { megabytes: [] };
  process.stdin.on('newListener', () => (probe.start ??= cpu()));
  setInterval(() => probe.start && probe.megabytes.push(process.memoryUsage.rss() >> 20), 2000).unref();
  process.on('exit', () => console.error(JSON.stringify({ ...probe, end: cpu() })));`)}`;

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '30' },
    speed: { type: 'boolean' },
    hours: { type: 'string', default: '24' },
    rate: { type: 'string', default: '100' },
  },
});

async function compare(seeds: number): Promise<void> {
  for (const grade of GRADES) {
    const trials = SETUPS.map((setup) => ({ ...setup, figures: noFigures() }));
    for (let seed = FIRST_SEED; seed < FIRST_SEED + seeds; seed++) await watchDay({ ...DAY, grade, seed }, trials);
    for (const { name, figures } of trials) {
      const { samples, equal, faulty, faultyVerified, cleanVerified, wrongTrack, delays } = figures;
      const shares = ({ monitor, batch }: typeof wrongTrack, of: number): string =>
        `${formatPercent(monitor / of, 2)} (batch ${formatPercent(batch / of, 2)})`;
      const late = delays.filter(({ violated }) => violated > IN_TIME);
      console.log(`${grade}, ${name}: ${formatCount(samples)} samples, ${formatPercent(equal / samples)} equal`);
      console.log(
        `  verified: of faulty ${shares(faultyVerified, faulty)}, of clean ${shares(cleanVerified, samples - faulty)}`,
      );
      console.log(`  verified on another track: ${wrongTrack.monitor} (batch ${wrongTrack.batch})`);
      console.log(`  violated within ${IN_TIME} s: ${delays.length - late.length} of ${delays.length} faults`);
      for (const { fault, violated, withheld } of late)
        console.log(`    ${fault}: violated after ${violated} s, not verified after ${withheld} s`);
    }
  }
}

/** The whole command, from CSV to JSON, with no route. */
async function measureSpeed(hours: number, sampleRate: number): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'railtruth-watch-'));
  try {
    const day = {
      days: 1,
      runsPerDay: 1,
      runMinutes: 60 * hours,
      faults: 'none',
      truth: false,
      balises: false,
    } as const;
    const files = [...simulate({ ...day, networkLength: 10_000, sampleRate }).files()];
    await writeSimulatedFiles(folder, files);
    const input = openSync(join(folder, files.find(({ key }) => key.startsWith('recordings/'))?.key ?? ''), 'r');
    const main = join(import.meta.dirname, '../cli/main.ts');
    const { status, stderr } = spawnSync(
      process.execPath,
      ['--import', PROBE, main, 'watch', '.', '--vehicle', 'SIM1'],
      {
        cwd: folder,
        stdio: [input, 'ignore', 'pipe'],
        encoding: 'utf8',
      },
    );
    closeSync(input);
    if (status !== 0) throw new Error(stderr);
    const { start, end, megabytes } = JSON.parse(stderr.slice(stderr.lastIndexOf('{'))) as Record<
      'start' | 'end',
      number
    > & { megabytes: number[] };
    const samples = 3600 * hours * sampleRate;
    const tenths = Array.from({ length: 10 }, (_, i) => megabytes[Math.ceil(((i + 1) * megabytes.length) / 10) - 1]);
    console.log(
      `${formatCount(samples)} samples: ${formatCount(Math.round(samples / (end - start)))} a second of CPU time`,
    );
    console.log(`Starting took ${start.toFixed(1)} s. Resident MB after each tenth of the time: ${tenths.join(', ')}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

await (values.speed ? measureSpeed(Number(values.hours), Number(values.rate)) : compare(Number(values.seeds)));
