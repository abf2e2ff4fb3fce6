import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, pointCount, processed, select, statusOf, tableFiles } from '../support/lake.ts';
import { degreesNorth, runFiles, straightLineMap } from '../support/straight-line.ts';

const FROZEN = { frozenBefore: '2019-05-03' };
const settingsWith = (more = {}) => ({ 'settings.json': JSON.stringify({ ...FROZEN, ...more }) });
const NEW_ROLL = { vehicles: { V: { mountingOffsets: { roll: 0.01 } } }, segmentLength: 50, sigmaCaps: { yaw: 0.5 } };

/** `night` starts 20 s before the end of the frozen day. */
const RUNS = {
  ...runFiles('V/old'),
  ...runFiles('V/night', { start: '2019-05-02T21:59:40Z' }),
  ...runFiles('V/new', { start: '2019-05-04T06:00:00Z' }),
};
const ofDay = (lake, day) => Object.entries(tableFiles(lake)).filter(([path]) => path.includes(day));
const removeAll = (folder, ...paths) => paths.forEach((path) => rmSync(join(folder, path), { recursive: true }));

const renamingMap = () =>
  Object.fromEntries(
    Object.entries(straightLineMap({ version: '2019-06-01' })).map(([key, text]) => [key, text.replace(/\bA\b/g, 'X')]),
  );

let uploads, lake, frozenFiles;
beforeEach(async () => {
  ({ uploads, lake } = await processed({ ...straightLineMap(), ...RUNS, ...settingsWith() }));
  frozenFiles = ofDay(lake, '2019-05-02');
  expect(frozenFiles).toHaveLength(6);
});

test.each([
  ['its uploads are gone', () => removeAll(uploads, 'recordings/V/old.csv', 'routes/V/old.csv')],
  ['its map is gone too', () => removeAll(uploads, 'recordings/V/old.csv', 'maps')],
  ['work/ is gone too', () => (removeAll(uploads, 'recordings/V/old.csv'), removeAll(lake, 'work'))],
  ['work/ alone is gone', () => removeAll(lake, 'work')],
  ['its recording is replaced', () => writeFiles(uploads, runFiles('V/old', { samples: 5 }))],
  ['its recording is refused', () => writeFiles(uploads, runFiles('V/old', 'no recording'))],
])('a frozen day stays and later ones follow new settings, when %s', async (_, change) => {
  change();
  writeFiles(uploads, settingsWith(NEW_ROLL));
  await runLocally(uploads, lake, { reprocess: {} });
  expect(ofDay(lake, '2019-05-02')).toEqual(frozenFiles);
  const clean = await lakeFrom({ ...straightLineMap(), ...RUNS, ...settingsWith(NEW_ROLL) });
  expect(ofDay(lake, '2019-05-03')).toEqual(ofDay(clean, '2019-05-03'));
  expect(ofDay(lake, '2019-05-04')).toEqual(ofDay(clean, '2019-05-04'));
  const { outOfDate, runs } = await statusOf(lake, uploads);
  expect([outOfDate, runs.filter(({ status }) => status === 'pending')]).toEqual([[], []]);
});

test('setting frozenBefore redoes nothing', async () => {
  writeFiles(uploads, settingsWith({ frozenBefore: '2019-05-04' }));
  expect((await runLocally(uploads, lake)).filter(({ result }) => result !== 'unchanged')).toEqual([]);
});

test('a late run waits if its day is frozen, and not if that day was never published; thawing makes up for all', async () => {
  writeFiles(uploads, {
    ...runFiles('V/late', { start: '2019-05-02T09:00:00Z' }),
    ...runFiles('V/early', { start: '2019-05-01T09:00:00Z' }),
    ...settingsWith(NEW_ROLL),
  });
  await runLocally(uploads, lake);
  expect((await statusOf(lake, uploads)).runs.slice(0, 2)).toMatchObject([
    { run: 'early', status: 'done', isFrozen: true },
    { run: 'late', status: 'waiting', reason: expect.stringContaining('2019-05-02 is frozen') },
  ]);
  writeFiles(uploads, settingsWith({ ...NEW_ROLL, frozenBefore: null }));
  await runLocally(uploads, lake);
  expect(tableFiles(lake)).toEqual(tableFiles(await lakeFrom(uploads)));
});

test('the name of a frozen run can be used again for another day', async () => {
  writeFiles(uploads, runFiles('V/old', { start: '2019-06-01T06:00:00Z' }));
  await runLocally(uploads, lake);
  expect([ofDay(lake, '2019-05-02'), await pointCount(lake)]).toEqual([frozenFiles, 4 * 45]);
});

/** The day's own map, with A 2 m further north. */
function correctOwnMap() {
  const key = 'maps/2018-01-01/track.geojson';
  const track = JSON.parse(straightLineMap()[key]);
  for (const vertex of track.features[0].geometry.coordinates) vertex[1] = degreesNorth(2);
  removeAll(uploads, 'maps/2018-01-01/features.csv', 'recordings/V/new.csv', 'recordings/V/night.csv');
  writeFiles(uploads, { [key]: JSON.stringify(track) });
  return runLocally(uploads, lake);
}

test('it is carried over by the lines that it drove, although its own map was corrected since', async () => {
  await correctOwnMap();
  writeFiles(uploads, renamingMap());
  const failures = (await runLocally(uploads, lake)).filter(({ result }) => result === 'failed');
  const ofFrozenDay = (table) =>
    `SELECT edge_id FROM ${table} WHERE operating_day = '2019-05-02' GROUP BY 1 ORDER BY 1`;
  expect([failures, ...(await select(lake, ofFrozenDay('segments'), ofFrozenDay('carried_segments')))]).toMatchObject([
    [],
    [{ edge_id: 'A' }, { edge_id: 'B' }],
    [{ edge_id: 'B' }, { edge_id: 'X' }],
  ]);
  const [outlines] = await select(lake, "SELECT wkt FROM segments WHERE operating_day = '2019-05-02'");
  expect(new Set(outlines.flatMap(({ wkt }) => wkt.match(/[\d.]+(?=[,)])/g).map(Number)))).toEqual(new Set([0]));
});

test('its track still counts once when a later map renames it', async () => {
  removeAll(uploads, 'recordings/V/old.csv');
  writeFiles(uploads, {
    ...renamingMap(),
    ...runFiles('V/z', { start: '2019-06-02T06:00:00Z' }, 'edge_id\nX\nB\n'),
    ...settingsWith({ railDistance: 1.4 }),
  });
  await runLocally(uploads, lake);
  expect((await select(lake, 'network_availability'))[0]).toMatchObject([
    { point_count: 180, covered_km: expect.closeTo(0.9, 5) },
  ]);
  const withoutSegments = (files) => files.filter(([path]) => !path.includes('segments'));
  expect(withoutSegments(ofDay(lake, '2019-05-02'))).toEqual(withoutSegments(frozenFiles));
});

test.each([
  ['settings.json is deleted', () => removeAll(uploads, 'settings.json')],
  ['settings.json no longer names it', () => writeFiles(uploads, { 'settings.json': '{"segmentLength": 50}' })],
  ['work/ is lost too', () => (removeAll(uploads, 'settings.json'), removeAll(lake, 'work'))],
  ['lake.json is emptied too', () => (removeAll(uploads, 'settings.json'), writeFiles(lake, { 'lake.json': '' }))],
  ['other uploads are given', () => (uploads = scratchFolder({ ...straightLineMap(), ...runFiles('W/x') }))],
])('the lake remembers frozenBefore when %s', async (_, change) => {
  removeAll(uploads, 'recordings/V/old.csv');
  change();
  await runLocally(uploads, lake);
  expect(ofDay(lake, '2019-05-02/V')).toEqual(frozenFiles);
  expect((await statusOf(lake)).frozenBefore).toBe('2019-05-03');
});

test.each([null, '2019-05-02'])('frozenBefore %s thaws it, and it stays thawed without the setting', async (day) => {
  writeFiles(uploads, settingsWith({ frozenBefore: day }));
  await runLocally(uploads, lake);
  removeAll(uploads, 'settings.json', 'recordings/V/old.csv');
  await runLocally(uploads, lake);
  expect(await pointCount(lake)).toBe(90);
});

test('status tells of a frozen day that cannot be carried over', async () => {
  removeAll(lake, 'work/run-data/V/old');
  writeFiles(uploads, renamingMap());
  await runLocally(uploads, lake);
  expect((await statusOf(lake)).warnings).toEqual([expect.stringMatching(/V\/2019-05-02.*counts twice/)]);
});
