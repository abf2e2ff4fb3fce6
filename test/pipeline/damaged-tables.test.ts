import fs from 'node:fs';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { TRUTH_TABLES } from '../../shared/model/tables.ts';
import { readPublished } from '../../shared/pipeline/published.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { railtruth } from '../support/cli.ts';
import { damage, flipBit } from '../support/damage.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { filesIn, processed, select, statusOf, tableFiles } from '../support/lake.ts';
import { runFiles, straightLineMap } from '../support/straight-line.ts';

const keyOf = (table, day = '2019-05-02') => `tables/${table}/operating_day=${day}/V.parquet`;
const POINTS = keyOf('points');

/** The later map changes the cant, and the run has a passage, so that the frozen day has all eight tables. */
const FILES = {
  ...straightLineMap(),
  ...straightLineMap({ version: '2020-01-01', cant: 10 }),
  ...runFiles('V/old', { change: (i) => ({ roll: 0.001 * i * i }) }),
  'balises/V/old.csv': 'timestamp,balise_id\n2019-05-02T06:00:03Z,b\n',
  ...runFiles('V/new', { start: '2019-05-04T06:00:00Z' }),
  'settings.json': '{"frozenBefore": "2019-05-03", "segmentLength": 70, "h3Resolutions": [8], "sigmaCaps": {"yaw": 2}}',
};

let uploads, lake, whole;
const call = (...args) => railtruth([...args, '--lake', lake]);
const faultsNow = async () =>
  (await readPublished(new FolderStore(lake), { depth: 'all' })).days.flatMap(({ faults }) => faults);
const loseSamples = () => rmSync(join(lake, 'work/run-data/V/old'), { recursive: true });

/** The frozen day's recording has expired, and the settings have changed since it was published. */
beforeEach(async () => {
  ({ uploads, lake } = await processed(FILES));
  rmSync(join(uploads, 'recordings/V/old.csv'));
  writeFiles(uploads, { 'settings.json': '{"sigmaCaps": {"roll": 0.01}}' });
  await runLocally(uploads, lake);
  whole = tableFiles(lake);
});
afterEach(() => jest.restoreAllMocks());

test.each([
  ['lost', 'missing'],
  ['cut short', 'size'],
  ['zeroed in the middle', 'content'],
])('any table of a frozen day that is %s is found, and a run writes the same bytes again', async (kind, problem) => {
  for (const table of TRUTH_TABLES) {
    await damage(new FolderStore(lake), keyOf(table), kind);
    expect(await faultsNow()).toMatchObject([{ key: keyOf(table), problem }]);
    await runLocally(uploads, lake);
    expect([tableFiles(lake), await faultsNow()]).toEqual([whole, []]);
  }
});

test('verify, status, query and run name a missing file', async () => {
  expect(await call('verify')).toMatchObject({
    status: 0,
    stdout: 'Read 15 table files of 2 days, and found no damage.\n',
  });
  rmSync(join(lake, POINTS));
  const before = filesIn(lake);
  const told = expect.stringContaining(`${POINTS} is missing. "railtruth run" mends that.`);
  expect(
    await Promise.all([
      call('verify'),
      call('status'),
      call('query', 'points'),
      call('verify', '--from', '2019-05-03'),
    ]),
  ).toMatchObject([{ status: 1, stdout: told }, { stdout: told }, { stderr: told }, { status: 0 }]);
  expect(filesIn(lake)).toEqual(before);
  expect(await call('run', uploads)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`damaged table file: ${POINTS}`),
  });
});

test('a flipped bit stops export and evaluate, and verify names the remedy', async () => {
  flipBit(join(lake, POINTS));
  const told = expect.stringContaining(
    `${POINTS} is not as it was written. "railtruth reprocess --from 2019-05-02 --to 2019-05-02"`,
  );
  const log = join(scratchFolder({ 'log.csv': FILES['recordings/V/old.csv'] }), 'log.csv');
  const out = ['--out', join(scratchFolder(), 'truth.csv')];
  expect(
    await Promise.all([
      call('verify'),
      call('export', ...out),
      call('evaluate', log, '--vehicle', 'V'),
      call('export', ...out, '--from', '2019-05-03'),
    ]),
  ).toMatchObject([
    { status: 1, stdout: told },
    { status: 1, stderr: told },
    { status: 1, stderr: told },
    { status: 0 },
  ]);
});

test.each(['2019-05-02', '2019-05-04'])('reprocess mends a file of %s that rots without a new time', async (day) => {
  const path = join(lake, keyOf('points', day));
  const [stats, stat] = [fs.statSync(path, { bigint: true }), fs.statSync];
  flipBit(path);
  const { ino } = fs.statSync(path, { bigint: true });
  const rotten = (found) => (found?.ino === ino && found.birthtimeNs === stats.birthtimeNs ? stats : found);
  const fstat = fs.fstatSync;
  jest.spyOn(fs, 'statSync').mockImplementation((...args) => rotten(stat(...args)));
  jest.spyOn(fs, 'fstatSync').mockImplementation((...args) => rotten(fstat(...args)));
  await runLocally(uploads, lake);
  expect(await faultsNow()).toHaveLength(1);
  await runLocally(uploads, lake, { reprocess: { from: day, to: day } });
  expect(tableFiles(lake)).toEqual(whole);
});

test.each([
  ['cut short', (bytes) => bytes.subarray(0, bytes.length >> 1)],
  ['with bad pages', (bytes) => Buffer.from(bytes).fill(0xff, 4, 1500)],
])('a query on a file %s names it, whatever DuckDB says', async (_, spoil) => {
  writeFileSync(join(lake, POINTS), spoil(readFileSync(join(lake, POINTS))));
  await expect(select(lake, 'points')).rejects.toThrow(new RegExp(`In the lake, ${POINTS} .*mends that`));
});

test.each([
  ['lost', (path) => rmSync(path)],
  ['changed in one bit', flipBit],
])('a file that is %s and cannot be mended is an error until it is restored', async (_, spoil) => {
  const backup = join(scratchFolder(), 'backup');
  copyFileSync(join(lake, POINTS), backup);
  spoil(join(lake, POINTS));
  loseSamples();
  const told = expect.stringMatching(new RegExp(`${POINTS} .*frozen.*Restore it from a backup`));
  expect(await call('run', uploads)).toMatchObject({ status: 1, stderr: told });
  expect((await statusOf(lake)).damagedTables).toMatchObject([{ message: told }]);
  expect((await select(lake, 'network_availability'))[0]).toMatchObject([{ point_count: 90 }]);

  copyFileSync(backup, join(lake, POINTS));
  await runLocally(uploads, lake);
  expect([tableFiles(lake), await faultsNow()]).toEqual([whole, []]);
});

test('a frozen day that has lost work/ and its runs file keeps its points', async () => {
  for (const path of ['work', keyOf('runs')]) rmSync(join(lake, path), { recursive: true });
  await runLocally(uploads, lake);
  expect(filesIn(lake)[POINTS]).toBe(whole[POINTS.replace('tables/', '')]);
  expect((await statusOf(lake)).damagedTables).toMatchObject([{ key: keyOf('runs'), problem: 'missing' }]);
});

test('a file that a day should not have is found, and removed', async () => {
  const stray = keyOf('balise_passages', '2019-05-04');
  writeFiles(lake, { [stray]: readFileSync(join(lake, keyOf('balise_passages'))) });
  expect(await faultsNow()).toMatchObject([{ key: stray, problem: 'unexpected' }]);
  await runLocally(uploads, lake);
  expect(tableFiles(lake)).toEqual(whole);
});

test.each(['sizes', 'all'])('a day that is replaced while %s are read is not taken for damaged', async (depth) => {
  const store = new FolderStore(lake);
  const listed = await store.list('tables/');
  writeFiles(uploads, runFiles('V/new', { start: '2019-05-04T06:00:00Z', samples: 9 }));
  await runLocally(uploads, lake);
  jest.spyOn(store, 'list').mockResolvedValueOnce(listed);
  expect((await readPublished(store, { depth })).days).toMatchObject([{ faults: [] }, { faults: [] }]);
});

test('verify does not pass a folder that is no lake, or a vehicle that it lacks', async () => {
  const answers = await Promise.all([railtruth(['verify', '--lake', uploads]), call('verify', '--vehicle', 'W')]);
  expect(answers).toMatchObject(Array(2).fill({ status: 1, stderr: expect.stringContaining('no tables to verify') }));
});
