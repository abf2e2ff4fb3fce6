// `npm run bench [case ...]`, on simulated data. It prints the rows of the table in docs/performance.md.
import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openMap } from '../shared/map/compiled-map.ts';
import { writeSimulation } from '../shared/simulation/write.ts';
import type { Job } from '../shared/stages/jobs.ts';
import { FolderStore } from '../shared/storage/folder-store.ts';
import { benchMatching } from './matching.ts';
import { conversionSeconds, describe, type Measurement, measureNode, secondsOf } from './measure.ts';

const scratch = mkdtempSync(join(tmpdir(), 'railtruth-bench-'));
const [uploads, lake] = [join(scratch, 'uploads'), join(scratch, 'lake')];

const report = (name: string, result: string): void => void process.stdout.write(`| ${name} | ${result} |\n`);
const run = (): Measurement => measureNode('dist/cli/main.js', 'run', uploads, '--lake', lake);
const stage = (job: Job): string => describe(measureNode('bench/stage.ts', uploads, lake, JSON.stringify(job)));
const firstIn = (folder: string): string => readdirSync(join(uploads, folder))[0];

async function simulate(options: Parameters<typeof writeSimulation>[1]): Promise<void> {
  for (const folder of [uploads, lake]) rmSync(folder, { recursive: true, force: true });
  await writeSimulation(uploads, { truth: false, balises: false, vehicle: 'SIM1', ...options });
}

async function campaign(hours: number): Promise<void> {
  await simulate({ hours, runMinutes: 120, networkLength: 1000 });
  const yardstick = await conversionSeconds(uploads, join(scratch, 'yardstick.parquet'));
  const whole = run();
  report(
    `${hours} h at 1 Hz on 1,000 km`,
    `${describe(whole)}: ${(whole.seconds / yardstick).toFixed(1)}× DuckDB's ${yardstick.toFixed(2)} s`,
  );
}

const CASES: Record<string, () => Promise<void>> = {
  third: () => campaign(287),
  async campaign() {
    await campaign(860);
    report('A rerun with nothing changed', describe(run()));
    const [recording, aside] = [
      join(uploads, 'recordings/SIM1', firstIn('recordings/SIM1')),
      join(scratch, 'aside.csv'),
    ];
    renameSync(recording, aside);
    run();
    renameSync(aside, recording);
    const added = run();
    report('One run added', `${describe(added)}. ${added.stdout.split('\n')[0]}`);
  },
  tenfold: () => campaign(8600),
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
  async day() {
    await simulate({ days: 1, runsPerDay: 1, runMinutes: 1440, sampleRate: 100, networkLength: 1000 });
    stage({ stage: 'map', version: firstIn('maps') });
    report(
      '24 h at 100 Hz: preprocess',
      stage({ stage: 'preprocess', vehicle: 'SIM1', run: firstIn('recordings/SIM1').replace('.csv', '') }),
    );
    const [day] = readdirSync(join(lake, 'work/slices/SIM1'));
    for (const name of ['integrity', 'aggregate'] as const)
      report(`24 h at 100 Hz: ${name}`, stage({ stage: name, vehicle: 'SIM1', day }));
  },
  matching: () => benchMatching(report),
  async bundles() {
    // Loading calls nothing, but it reads these names.
    Object.assign(process.env, { UPLOADS_BUCKET: 'uploads', LAKE_BUCKET: 'lake', AWS_EC2_METADATA_DISABLED: 'true' });
    for (const name of readdirSync('dist/lambdas')) {
      const script = `const start = performance.now(); require('./dist/lambdas/${name}/index.js'); console.log(performance.now() - start)`;
      report(`Loading the ${name} bundle`, `${Number(measureNode('-e', script).stdout).toFixed(0)} ms`);
    }
  },
};

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)) {
    if (!Object.hasOwn(CASES, name))
      throw new Error(`There is no case "${name}". The cases are ${Object.keys(CASES).join(', ')}.`);
    await CASES[name]();
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
