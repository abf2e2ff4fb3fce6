import fs from 'node:fs';
import { rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { queryLake, railtruth } from '../support/cli.ts';
import { damage, DAMAGES, WORK_PARTS } from '../support/damage.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, pointCount, processed, statusOf, tableFiles } from '../support/lake.ts';
import { runFiles, straightLineMap } from '../support/straight-line.ts';
import { cleanTables, memoryStore, picker, play, tablesIn } from './chaos-schedule.ts';
const FILES = {
  ...straightLineMap(),
  ...runFiles('V/a'),
  ...runFiles('V/b', { start: '2019-05-02T09:00:00Z' }),
  ...runFiles('V/c', { start: '2019-05-04T09:00:00Z' }),
};
const REFUSED_MAP = { 'maps/2018-01-01/track.geojson': '{"type":' };
const spoil = (lake, part, kind) => damage(new FolderStore(lake), `work/${part}`, kind);
const remove = (uploads, run) =>
  ['recordings', 'routes'].forEach((folder) => rmSync(join(uploads, folder, `${run}.csv`)));
const cases = WORK_PARTS.flatMap((part) => Object.keys(DAMAGES).map((kind) => [part, kind]));

afterEach(() => jest.restoreAllMocks());

describe.each(cases)('with work/%s %s', (part, kind) => {
  test('a run heals it, takes in a new upload, and takes out a removed one', async () => {
    const { uploads, lake } = await processed(FILES);
    await spoil(lake, part, kind);
    remove(uploads, 'V/c');
    writeFiles(uploads, runFiles('V/d', { start: '2019-05-02T12:00:00Z' }));
    // Making another lake first also pushes this one's samples out of memory.
    const expected = tableFiles(await lakeFrom(uploads));
    expect((await runLocally(uploads, lake)).filter(({ result }) => result === 'failed')).toEqual([]);
    expect(tableFiles(lake)).toEqual(expected);
    expect(await statusOf(lake, uploads)).toMatchObject({
      runs: ['a', 'b', 'd'].map((run) => ({ run, status: 'done', warnings: [] })),
      outOfDate: [],
      warnings: [],
    });
  });

  test('while the map is refused, rows go only with their upload', async () => {
    const { uploads, lake } = await processed(FILES);
    await spoil(lake, part, kind);
    writeFiles(uploads, REFUSED_MAP);
    remove(uploads, 'V/c');
    const { 'recordings/V/c.csv': recording, 'routes/V/c.csv': route, ...rest } = FILES;
    const expected = tableFiles(await lakeFrom(rest));
    await runLocally(uploads, lake);
    expect(tableFiles(lake)).toEqual(expected);

    writeFiles(uploads, { ...rest, ...runFiles('V/c', recording, route) });
    await runLocally(uploads, lake);
    expect(await pointCount(lake)).toBe(135);
  });
});

test.each([0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16])(
  'without work/, a disk that is full after %i files loses no row',
  async (room) => {
    const { uploads, lake } = await processed(FILES);
    const before = tableFiles(lake);
    rmSync(join(lake, 'work'), { recursive: true });
    const rename = fs.renameSync;
    jest.spyOn(fs, 'renameSync').mockImplementation((...paths) => {
      if (room-- <= 0) throw Object.assign(new Error('ENOSPC'), { code: 'ENOSPC' });
      rename(...paths);
    });
    const reports = await runLocally(uploads, lake).catch((error) => [{ result: 'failed', reason: error.message }]);
    const reasons = new Set(reports.filter(({ result }) => result === 'failed').map(({ reason }) => reason));
    expect([...reasons]).toEqual([expect.stringMatching(/cannot be written: the disk is full. Free some space/)]);
    expect(tableFiles(lake)).toEqual(before);
  },
);

test('a slice that is lost just after it was written is made again', async () => {
  const [uploads, lake] = [scratchFolder(FILES), scratchFolder()];
  const { write } = FolderStore.prototype;
  jest.spyOn(FolderStore.prototype, 'write').mockImplementation(async function (key, body) {
    if (!key.startsWith('work/slices/')) await write.call(this, key, body);
  });
  await runLocally(uploads, lake);
  jest.restoreAllMocks();
  await runLocally(uploads, lake);
  expect(await pointCount(lake)).toBe(135);
});

test('a read-only lake is named, with the remedy', async () => {
  const { uploads, lake } = await processed(FILES);
  jest.spyOn(fs, 'writeFileSync').mockImplementation(() => {
    throw Object.assign(new Error('EROFS'), { code: 'EROFS' });
  });
  await expect(runLocally(uploads, lake)).rejects.toThrow(
    `The lake ${lake} cannot be written: it is read-only. Mount it`,
  );
});

test('a table is flushed to the disk before it takes the place of the old one', async () => {
  const events = [];
  const rename = fs.renameSync;
  jest.spyOn(fs, 'fdatasync').mockImplementation((_, done) => (events.push('flush'), done(null)));
  jest.spyOn(fs, 'renameSync').mockImplementation((...paths) => (events.push('rename'), rename(...paths)));
  await new FolderStore(scratchFolder()).write('tables/points/a.parquet', Buffer.from('rows'));
  expect(events).toEqual(['flush', 'rename']);
});

test('with every state empty, the commands name the files and go on', async () => {
  const { uploads, lake } = await processed(FILES);
  await spoil(lake, '', 'empty');
  truncateSync(join(lake, 'lake.json'));
  const { status, stdout, stderr } = await railtruth(['status', '--lake', lake]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/lake.json is missing or damaged[^]*work\/source.json/)]);
  expect(stdout).toMatch(
    /V\/a: pending[^]*out of date.*2019-05-02, 2019-05-04[^]*work\/aggregates\/V\/2019-05-02.json/,
  );
  expect(await queryLake(lake, 'network_availability')).toMatchObject([{ point_count: 135 }]);
  expect((await railtruth(['run', uploads, '--lake', lake])).status).toBe(0);
  expect(await railtruth(['status', '--lake', lake])).toMatchObject({
    stderr: '',
    stdout: expect.not.stringMatching(/pending|damaged/),
  });
});

test('a compiled map with a hole of zeros is never used, and a run compiles it again', async () => {
  const { uploads, lake } = await processed(FILES);
  await spoil(lake, 'map-data', 'zeroed in the middle');
  const evaluate = () => railtruth(['evaluate', join(uploads, 'recordings/V/a.csv'), '--vehicle', 'V', '--lake', lake]);
  expect(await evaluate()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/index.cbor is missing or damaged/),
  });
  await runLocally(uploads, lake);
  expect((await evaluate()).status).toBe(0);
});

test('on queues, a stage that finds damage has the earlier ones mend it', async () => {
  const later = Object.entries(runFiles('V/d', { start: '2019-05-02T12:00:00Z' }));
  for (const [part, kind] of cases) {
    const stores = { uploads: memoryStore(), lake: memoryStore() };
    const calm = { pick: picker(1), faultAt: () => undefined };
    await play(stores, Object.entries(FILES), calm);
    const expected = await cleanTables([...Object.entries(FILES), ...later]);
    await damage(stores.lake, `work/${part}`, kind);
    await play(stores, later, calm);
    expect({ part, kind, tables: await tablesIn(stores.lake) }).toEqual({ part, kind, tables: expected });
  }
});
