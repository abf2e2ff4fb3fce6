import { readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { lakeFrom, processed, select } from '../support/lake.ts';
import { degreesEast, straightLineRecording, straightLineUploads } from '../support/straight-line.ts';

const run = async (uploads, lake) => (await runLocally(uploads, lake)).filter(({ result }) => result === 'done');

const firstValue = async (lake, column) =>
  (await select(lake, `SELECT ${column} AS value FROM points ORDER BY epoch_us LIMIT 1`))[0][0].value;

test('a change of a vehicle’s own settings redoes its runs', async () => {
  const { uploads, lake } = await processed(straightLineUploads());
  writeFiles(uploads, { 'settings.json': '{"vehicles": {"MEWA12": {"mountingOffsets": {"roll": 0.25}}}}' });
  await run(uploads, lake);
  expect(await firstValue(lake, 'roll_error')).toBe(-0.25);
});

test.each([
  ['features', { columns: { azimuth: { scale: 0.5 } } }, 'yaw_error', 45],
  // Degrees from a meridian 0.00005° east of Greenwich: the track starts 5.566 m further east.
  ['mapCrs', '+proj=longlat +datum=WGS84 +pm=0.00005', 'edge_position', 4.434],
])('a change of %s compiles the map again', async (key, value, column, expected) => {
  const { uploads, lake } = await processed(straightLineUploads());
  writeFiles(uploads, { 'settings.json': JSON.stringify({ [key]: value }) });
  await run(uploads, lake);
  expect(await firstValue(lake, column)).toBeCloseTo(expected, 2);
});

test('so does a change of featuresFromLine', async () => {
  const coordinates = Array.from({ length: 91 }, (_, i) => [degreesEast(10 * i), 0]);
  const { uploads, lake } = await processed({
    'maps/2018-01-01/track.geojson': JSON.stringify({
      features: [{ id: 'A', geometry: { type: 'LineString', coordinates } }],
    }),
    'recordings/V/a.csv': straightLineRecording(),
    'routes/V/a.csv': 'edge_id\nA\n',
  });
  expect(await firstValue(lake, 'yaw_error')).toBeNull();
  writeFiles(uploads, { 'settings.json': '{"featuresFromLine": true}' });
  await run(uploads, lake);
  expect(await firstValue(lake, 'yaw_error')).toBeCloseTo(0);
});

test.each(['points', 'thresholds', 'segments'])('a deleted or damaged file of %s is written again', async (table) => {
  const { uploads, lake } = await processed(straightLineUploads());
  const file = join(lake, `tables/${table}/operating_day=2019-05-02/MEWA12.parquet`);
  const whole = readFileSync(file);
  for (const spoil of [rmSync, truncateSync]) {
    spoil(file);
    await run(uploads, lake);
    expect(readFileSync(file)).toEqual(whole);
  }
});

test('a recording that changes is redone, even if its size and modification time do not', async () => {
  const uploads = scratchFolder(straightLineUploads());
  const file = join(uploads, 'recordings/MEWA12/first.csv');
  utimesSync(file, 1e9, 1e9);
  const lake = await lakeFrom(uploads);
  writeFileSync(file, readFileSync(file, 'utf8').replace(',500,', ',600,'));
  utimesSync(file, 1e9, 1e9);
  await run(uploads, lake);
  expect(await firstValue(lake, 'height')).toBe(600);
});
