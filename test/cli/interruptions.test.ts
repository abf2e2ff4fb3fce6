import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PARTIAL_KEY, writeSimulation } from '../../shared/simulation/write.ts';
import { startRailtruth } from '../support/cli.ts';
import { projectRoot, scratchFolder } from '../support/files.ts';
import { filesIn, lakeFrom, select, statusOf, tableFiles } from '../support/lake.ts';

const uploads = scratchFolder();
let whole;
beforeAll(async () => {
  await writeSimulation(uploads, { days: 3, sampleRate: 4, truth: false });
  whole = await lakeFrom(uploads);
});

/** Presses Ctrl-C as soon as the condition holds. */
async function interrupt(args, isUnderWay) {
  const { child, done } = startRailtruth(args);
  while (!isUnderWay() && child.exitCode === null) await sleep(2);
  child.kill('SIGINT');
  await done;
  expect(child.signalCode).toBe('SIGINT');
}

test('after Ctrl-C no partial file is left, and only what is in the tables is done', async () => {
  const lake = scratchFolder();
  await interrupt(['run', uploads, '--lake', lake], () => existsSync(join(lake, 'work/runs')));
  expect(Object.keys(filesIn(lake)).filter((path) => /staging|locks/.test(path))).toEqual([]);
  const published = (await select(lake, 'runs'))[0].map((row) => row.run_id);
  const { runs } = await statusOf(lake, uploads);
  expect(runs.filter(({ status, run }) => status !== 'pending' && !published.includes(run))).toEqual([]);
  expect(published.length).toBeLessThan(runs.length);
});

test('an interrupted export leaves the earlier file, and no other', async () => {
  const folder = scratchFolder({ 'truth.geojson': 'earlier' });
  await interrupt(
    ['export', '--lake', whole, '--out', join(folder, 'truth.geojson')],
    () => readdirSync(folder).length > 1,
  );
  expect([readdirSync(folder), readFileSync(join(folder, 'truth.geojson'), 'utf8')]).toEqual([
    ['truth.geojson'],
    'earlier',
  ]);
});

const inShell = (line, ...args) =>
  spawnSync('bash', ['-o', 'pipefail', '-c', `"$0" cli/main.ts ${line}`, process.execPath, ...args], {
    cwd: projectRoot,
    encoding: 'utf8',
  });

test('a closed pipe stops no run, and ends a query quietly', () => {
  const lake = scratchFolder();
  expect(inShell('run "$1" --lake "$2" 2>&1 | head -1', uploads, lake).status).toBe(0);
  expect(tableFiles(lake)).toEqual(tableFiles(whole));
  expect(inShell('query points --format csv --lake "$1" | head -1', whole)).toMatchObject({ status: 0, stderr: '' });
});

(existsSync('/dev/full') ? test : test.skip)('output that cannot be written is named, with the remedy', () => {
  const failure = (message) => ({ status: 1, stderr: expect.stringContaining(message) });
  expect(inShell('query runs --format csv --lake "$1" >/dev/full', whole)).toMatchObject(
    failure('the disk is full. Free some space'),
  );
  expect(inShell('export --lake "$1" --out "$1/no/a.csv"', whole)).toMatchObject(
    failure('no/a.csv cannot be written: it or its folder does not exist'),
  );
});

test('an interrupted simulation leaves no half of a recording', async () => {
  const folder = scratchFolder();
  const isWritingRun = () => existsSync(join(folder, 'recordings')) && existsSync(join(folder, PARTIAL_KEY));
  await interrupt(['simulate', folder, '--days', '3', '--sample-rate', '4', '--no-truth'], isWritingRun);
  const files = Object.entries(filesIn(folder)).filter(([path]) => !path.endsWith('written.jsonl'));
  expect(filesIn(uploads)).toMatchObject(Object.fromEntries(files));
});
