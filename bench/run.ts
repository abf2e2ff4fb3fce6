// `npm run bench [case ...]`, on simulated data. It prints the rows of the table in docs/performance.md.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { countOf, formatCount } from '../shared/base/wording.ts';
import { openMap } from '../shared/lake/compiled-map.ts';
import { INTEGRITY_DELAY, type Job } from '../shared/pipeline/jobs.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { writeSimulation } from '../shared/simulation/write.ts';
import { scoringsInBurst } from './burst.ts';
import { sweepFleet } from '../trials/fleet.ts';
import { describeCommands, exportOnce, megabytesIn, railtruth, writeInstants } from './lake-commands.ts';
import { benchMatching } from './matching.ts';
import { conversionSeconds, describe, type Measurement, measureNode, medianOf, repeat, secondsOf } from './measure.ts';

const CAMPAIGN_HOURS = 860;
const ONE_LINE = { layout: 'line', days: 72, runsPerDay: 1, runMinutes: 240, networkLength: 350 } as const;

const scratch = mkdtempSync(join(tmpdir(), 'railtruth-bench-'));
const [uploads, lake, discarded] = ['uploads', 'lake', 'discarded'].map((name) => join(scratch, name));

const report = (name: string, result: string): void => void process.stdout.write(`| ${name} | ${result} |\n`);
const remove = (folder: string): void => rmSync(folder, { recursive: true, force: true });
const run = (): Measurement => railtruth('run', uploads, '--lake', lake);
const stage = (job: Job): string => describe(measureNode('bench/stage.ts', uploads, lake, JSON.stringify(job)));
const firstIn = (folder: string): string => readdirSync(join(uploads, folder))[0];

async function simulate(options: Parameters<typeof writeSimulation>[1]): Promise<void> {
  [uploads, lake, discarded].forEach(remove);
  mkdirSync(discarded);
  await writeSimulation(uploads, { truth: false, balises: false, vehicle: 'SIM1', ...options });
}

const spanOf = (ratios: number[], digits = 1): string => {
  const [least, typical, most] = [Math.min(...ratios), median(ratios), Math.max(...ratios)].map((x) =>
    x.toFixed(digits),
  );
  return ratios.length > 1 ? `${typical}× (${least} to ${most})` : `${typical}×`;
};

/** Each round measures the yardstick and then the work, since the machine's speed drifts. */
async function againstYardstick(name: string, rounds: number, work: () => Measurement): Promise<Measurement> {
  const results = await repeat(rounds, async () => ({
    yardstick: await conversionSeconds(uploads, join(scratch, 'yardstick.parquet')),
    ...work(),
  }));
  const ratios = spanOf(results.map(({ seconds, yardstick }) => seconds / yardstick));
  const yardstick = median(results.map((result) => result.yardstick)).toFixed(2);
  report(name, `${describe(medianOf(results))}: ${ratios} the yardstick's ${yardstick} s`);
  return medianOf(results);
}

/** The earlier lake is only moved aside: on ext4, making files just after deleting many is slow. */
function runAfresh(): Measurement {
  if (existsSync(lake)) renameSync(lake, mkdtempSync(join(discarded, 'lake-')));
  return run();
}

async function campaign(hours: number, rounds: number, networkLength = 1000): Promise<Measurement> {
  await simulate({ hours, runMinutes: 120, networkLength });
  return againstYardstick(`${formatCount(hours)} h at 1 Hz on ${formatCount(networkLength)} km`, rounds, runAfresh);
}

async function line(): Promise<void> {
  await simulate(ONE_LINE);
  await againstYardstick('72 runs of 4 h on one line', 5, runAfresh);
  const [uploaded, stored] = [uploads, lake].map(megabytesIn);
  const parts = ['work', 'tables/points', 'tables/segments', 'tables/cells'].map(
    (part) => `${part} ${megabytesIn(join(lake, part)).toFixed(0)} MB`,
  );
  report(
    'Its lake',
    `${(stored / uploaded).toFixed(2)}× the ${uploaded.toFixed(0)} MB of uploads: ${parts.join(', ')}`,
  );
  for (const name of ['truth.parquet', 'truth.csv'])
    await againstYardstick(`Exporting ${name}`, 5, () => exportOnce(lake, join(scratch, name)));

  const settingsFile = join(uploads, 'settings.json');
  const settings = JSON.parse(readFileSync(settingsFile, 'utf8')) as object;
  const secondsBy = (method: string): number => {
    writeFileSync(settingsFile, JSON.stringify({ ...settings, method }));
    return runAfresh().seconds;
  };
  const ratios = await repeat(5, () => secondsBy('refined') / secondsBy('report'));
  report('The refined method', `${spanOf(ratios, 2)} the time of the report's`);
}

/** As many instants as the lake of `line` has samples. Each round makes the lake and then locates them. */
async function locate(): Promise<void> {
  await simulate(ONE_LINE);
  const times = join(scratch, 'times.csv');
  run();
  writeInstants(lake, times, 1e6);
  const rounds = await repeat(3, () => {
    const located = (name: string): Measurement =>
      railtruth('locate', times, '--vehicle', 'SIM1', '--lake', lake, '--out', join(scratch, name));
    return { run: runAfresh(), CSV: located('places.csv'), Parquet: located('places.parquet') };
  });
  report('A lake of a million samples', describe(medianOf(rounds.map((round) => round.run))));
  for (const format of ['CSV', 'Parquet'] as const) {
    const ratios = spanOf(
      rounds.map((round) => round[format].seconds / round.run.seconds),
      2,
    );
    report(
      `A million instants, to ${format}`,
      `${describe(medianOf(rounds.map((round) => round[format])))}: ${ratios} that`,
    );
  }
}

/** A campaign, and the commands that read its lake. */
async function campaignAndCommands(hours: number, rounds: number): Promise<Measurement> {
  const whole = await campaign(hours, rounds);
  const recording = join(uploads, 'recordings/SIM1', readdirSync(join(uploads, 'recordings/SIM1'))[100]);
  for (const [command, result] of await describeCommands(lake, recording, scratch)) report(`Its ${command}`, result);
  return whole;
}

const CASES: Record<string, () => Promise<unknown>> = {
  line,
  locate,
  third: () => campaign(Math.round(CAMPAIGN_HOURS / 3), 5),
  async campaign() {
    await campaign(CAMPAIGN_HOURS, 5);
    report('A rerun with nothing changed', describe(medianOf(await repeat(5, run))));
    const recording = join(uploads, 'recordings/SIM1', firstIn('recordings/SIM1'));
    const aside = join(scratch, 'aside.csv');
    renameSync(recording, aside);
    run();
    renameSync(aside, recording);
    const added = run();
    report('One run added', `${describe(added)}. ${added.stdout.split('\n')[0]}`);
  },
  national: () => campaign(CAMPAIGN_HOURS, 5, 10_000),
  async tenfold() {
    const [once, tenfold] = [
      await campaignAndCommands(CAMPAIGN_HOURS, 3),
      await campaignAndCommands(10 * CAMPAIGN_HOURS, 1),
    ];
    const [time, memory] = [tenfold.seconds / once.seconds, tenfold.megabytes / once.megabytes];
    report('Ten times the campaign', `${time.toFixed(1)}× its time, ${memory.toFixed(2)}× its memory`);
  },
  async map() {
    await simulate({ days: 1, runMinutes: 120, networkLength: 10_000 });
    const version = firstIn('maps');
    report('Compiling a 10,000 km map', stage({ stage: 'map', version }));
    const route = readFileSync(join(uploads, 'routes/SIM1', firstIn('routes/SIM1')), 'utf8');
    const ids = route
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',')[0]);
    const seconds = await secondsOf(async () => (await openMap(new FolderStore(lake), version))?.edges(ids));
    report(`Loading a run's ${ids.length} edges from it`, `${seconds.toFixed(2)} s`);
  },
  stages: () => stages('2 h at 1 Hz', { runMinutes: 120 }),
  day: () => stages('24 h at 100 Hz', { runMinutes: 1440, sampleRate: 100 }),
  matching: () => benchMatching(report),
  async burst() {
    await simulate({ days: 1, runsPerDay: 50, runMinutes: 15 });
    for (const delay of [INTEGRITY_DELAY, 0]) {
      remove(lake);
      stage({ stage: 'map', version: firstIn('maps') });
      const scorings = await scoringsInBurst({ uploads, lake }, delay);
      report(`50 runs of one day at once, with a delay of ${delay} s`, `scorings of the day: ${scorings}`);
    }
  },
  async fleet() {
    for (const [vehicles, runsPerVehicle] of [
      [1000, 600],
      [1, 600_000],
    ]) {
      for (const isThorough of [false, true]) {
        const result = await sweepFleet({ vehicles, runsPerVehicle, isThorough });
        report(`A ${isThorough ? 'thorough ' : ''}sweep of ${countOf(vehicles, 'vehicle')}`, JSON.stringify(result));
      }
    }
  },
  async start() {
    report('railtruth --version', describe(medianOf(await repeat(15, () => railtruth('--version')))));
  },
  async bundles() {
    // Loading calls nothing, but it reads these names.
    Object.assign(process.env, { UPLOADS_BUCKET: 'uploads', LAKE_BUCKET: 'lake' });
    for (const name of readdirSync('dist/lambdas')) {
      const script = `const start = performance.now(); require('./dist/lambdas/${name}/index.js'); console.log(performance.now() - start)`;
      const times = await repeat(5, () => Number(measureNode('-e', script).stdout));
      report(`Loading the ${name} bundle`, `${median(times).toFixed(0)} ms`);
    }
  },
};

/** One run on one day, with each stage in a new process. */
async function stages(name: string, options: Parameters<typeof simulate>[0]): Promise<void> {
  await simulate({ days: 1, runsPerDay: 1, networkLength: 1000, ...options });
  stage({ stage: 'map', version: firstIn('maps') });
  const vehicle = 'SIM1';
  report(
    `${name}: preprocess`,
    stage({ stage: 'preprocess', vehicle, run: firstIn('recordings/SIM1').replace('.csv', '') }),
  );
  const [day] = readdirSync(join(lake, 'work/slices/SIM1'));
  for (const later of ['integrity', 'aggregate'] as const)
    report(`${name}: ${later}`, stage({ stage: later, vehicle, day }));
}

process.env.AWS_EC2_METADATA_DISABLED = 'true';
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)) {
    if (!Object.hasOwn(CASES, name))
      throw new Error(`There is no case "${name}". The cases are ${Object.keys(CASES).join(', ')}.`);
    await CASES[name]();
  }
} finally {
  remove(scratch);
}
