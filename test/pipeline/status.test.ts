import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { railtruth } from '../support/cli.ts';
import { writeFiles } from '../support/files.ts';
import { filesIn, pointCount, processed, statusOf } from '../support/lake.ts';
import { unpackRelease } from '../support/releases.ts';
import { runFiles, straightLineMap, straightLineUploads } from '../support/straight-line.ts';

afterEach(() => jest.restoreAllMocks());

test.each(['points', 'runs'])('a run is not done while the table %s lacks it', async (table) => {
  const { uploads, lake } = await processed(straightLineUploads());
  writeFiles(uploads, {
    ...runFiles('MEWA12/same day', { start: '2019-05-02T09:00:00Z' }),
    ...runFiles('MEWA12/z', { start: '2019-05-04T09:00:00Z' }),
  });
  let isDead = false;
  const { write } = FolderStore.prototype;
  jest.spyOn(FolderStore.prototype, 'write').mockImplementation(function (key, body) {
    isDead ||= key.startsWith(`tables/${table}/`);
    return isDead ? Promise.reject(new Error('died')) : write.call(this, key, body);
  });
  await runLocally(uploads, lake);
  const { runs, outOfDate } = await statusOf(lake, uploads);
  expect(runs.slice(1)).toMatchObject([
    { run: 'same day', status: 'pending', reason: 'not yet in the tables of 2019-05-02' },
    { run: 'z', status: 'pending', reason: 'not yet in the tables of 2019-05-04' },
  ]);
  expect(outOfDate[0]).toEqual({ vehicle: 'MEWA12', day: '2019-05-02', cause: 'pending' });
});

test('nor once its tables are deleted, and a changed upload is noted', async () => {
  const { uploads, lake } = await processed(straightLineUploads());
  writeFiles(uploads, runFiles('MEWA12/first'));
  expect((await statusOf(lake, uploads)).runs).toMatchObject([
    { status: 'done', warnings: [expect.stringContaining('have changed')] },
  ]);
  rmSync(join(lake, 'tables/points'), { recursive: true });
  expect((await statusOf(lake)).runs).toMatchObject([{ status: 'pending' }]);
});

test.each([['run', 'uploads'], ['reprocess']])(
  'after an upgrade the days are out of date, and "%s" redoes them and their map',
  async (...call) => {
    const cwd = unpackRelease();
    writeFiles(cwd, { 'lake/work/source.json': JSON.stringify({ uploads: join(cwd, 'uploads') }) });
    const mapFiles = () => Object.keys(filesIn(join(cwd, 'lake/work/map-data')));
    const before = mapFiles();
    expect((await railtruth(['status'], { cwd })).stdout).toMatch(
      /out of date, since another release.*: 2025-01-13, 2025-01-14/,
    );
    expect((await railtruth(call, { cwd })).stdout).toContain('Processed 3 runs and scored 2 days');
    expect((await statusOf(join(cwd, 'lake'))).outOfDate).toEqual([]);
    expect([mapFiles().length, mapFiles().filter((path) => before.includes(path))]).toEqual([before.length, []]);
  },
);

test('days that a refused map keeps from being redone stay whole, and out of date', async () => {
  const folder = unpackRelease();
  const [uploads, lake] = ['uploads', 'lake'].map((name) => join(folder, name));
  writeFiles(uploads, { 'maps/2025-01-13/network.geojson': 'refused' });
  await runLocally(uploads, lake);
  expect(await pointCount(lake)).toBe(900);
  expect((await statusOf(lake)).outOfDate.map(({ cause }) => cause)).toEqual(['upgrade', 'upgrade']);
});

test('reprocess compiles the map of its days again, and no other', async () => {
  const { uploads, lake } = await processed({
    ...straightLineUploads(),
    ...straightLineMap({ version: '2020-01-01' }),
  });
  const reports = await runLocally(uploads, lake, { reprocess: {} });
  expect(reports.filter(({ job }) => job.stage === 'map').map(({ result }) => result)).toEqual(['done', 'unchanged']);
});

test('names in mixed Unicode form are processed', async () => {
  const { uploads, lake } = await processed({
    ...straightLineMap(),
    ...runFiles('Wa\u0308geli ö/Zu\u0308rich–Genève'),
  });
  expect((await statusOf(lake, uploads)).runs).toMatchObject([
    { vehicle: 'Wägeli ö', run: 'Zürich–Genève', status: 'done', warnings: [] },
  ]);
  expect(await pointCount(lake)).toBe(45);
});

test('settings for a vehicle that has no folder get a warning', async () => {
  const settings = JSON.stringify({ vehicles: { OLD: { bogieDistance: 12 }, 'w 1': {}, X: {} } });
  const { uploads, lake } = await processed({
    ...straightLineUploads(),
    ...runFiles('W-1/a', 'x'),
    ...runFiles('X/a', 'x'),
    'settings.json': settings,
  });
  expect((await statusOf(lake, uploads)).warnings).toEqual([
    expect.stringMatching(/"OLD", which has no folder.*defaults apply to MEWA12/),
    expect.stringContaining('"w 1", not "W-1"'),
  ]);
});
