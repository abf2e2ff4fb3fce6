// The coach drives east at 20 m/s, from 10 m on. Its sample 7 is violated.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { railtruth } from '../../support/cli.ts';
import { projectRoot, scratchFolder } from '../../support/files.ts';
import { lakeFrom, select } from '../../support/lake.ts';
import { degreesEast, straightLineUploads } from '../../support/straight-line.ts';

const cwd = scratchFolder({
  'photos.csv': [
    'time;note;id;speed;count',
    '2019-05-02T06:00:30.25Z;"Grüezi; ""x""";007;1.50;3',
    '2019-05-02T06:00:07.5Z;=1+1;8;;4',
    'soon;;9;2;5',
    '',
  ].join('\n'),
  'ride.gpx': '<gpx><trk><trkseg><trkpt lat="1" lon="2"><time>2019-05-02T06:00:01Z</time></trkpt></trkseg></trk></gpx>',
  'weeks.csv': 'gps_week,gps_tow\n2051,367219\n',
  'elsewhere.csv': 'timestamp\n2020-01-01T00:00:00Z\n',
});
let lake;
beforeAll(async () => (lake = await lakeFrom(straightLineUploads())));

const locate = (call) => railtruth(['locate', '--vehicle', 'MEWA12', '--lake', lake, ...call.split(' ')], { cwd });
const rowsOf = async (call) => JSON.parse((await locate(`${call} --format json`)).stdout);

test('it prints a row for each row, with the file’s own columns after ours', async () => {
  const { status, stdout, stderr } = await locate('photos.csv');
  // 615 m east is 285 m from the start of B, which points west.
  expect(stdout.split('\n')).toEqual([
    'timestamp,epoch_us,basis,run_id,edge_id,edge_position,along_edge,track_latitude,track_longitude,speed,acceleration,along_track_bound,violated_checks,time,note,id,input_speed,count',
    expect.stringMatching(
      /^2019-05-02T06:00:30.250Z,1556776830250000,verified,first,B,(285|285.00000\d|284.99999\d),false,0,10.00552463\d+,20,0,,,2019-05-02T06:00:30.25Z,"Grüezi; ""x""",007,1.50,3$/,
    ),
    "2019-05-02T06:00:07.500Z,1556776807500000,violated,first,,,,,,,,,roll,2019-05-02T06:00:07.5Z,'=1+1,8,,4",
    ',,no_time,,,,,,,,,,,soon,,9,2,5',
    '',
  ]);
  expect(status).toBe(0);
  expect(stderr).toMatch(
    /no usable time \(line 4\)[^]*Located 1 of 3 times[^]*1 violated, 1 no_time[^]*no bound at 1 time/,
  );
});

test('GeoJSON and Parquet have a point where there is a truth, and numbers as numbers', async () => {
  await Promise.all(['a.geojson', 'a.parquet'].map((name) => locate(`photos.csv --antenna-offset 5 --out ${name}`)));
  const { features } = JSON.parse(readFileSync(join(cwd, 'a.geojson'), 'utf8'));
  const kept = { note: 'Grüezi; "x"', id: '007', input_speed: 1.5, count: 3 };
  expect(features).toMatchObject([
    { geometry: { type: 'Point', coordinates: [expect.closeTo(degreesEast(620), 9), 0] }, properties: kept },
    { geometry: null, properties: { note: '=1+1', input_speed: null } },
    { geometry: null, properties: { epoch_us: null } },
  ]);
  const [rows] = await select(
    lake,
    `SELECT * EXCLUDE geometry, CAST(geometry AS varchar) AS wkt FROM '${cwd}/a.parquet'`,
  );
  expect(rows).toMatchObject([
    { ...kept, timestamp: '2019-05-02T06:00:30.250Z', wkt: expect.stringMatching(/^POINT \(10.00556955\d* 0\)/) },
    { basis: 'violated', edge_id: null, wkt: null },
    { timestamp: null },
  ]);
});

test('it reads a receiver’s log, GPS weeks, and its own tables', async () => {
  const points = join(lake, 'tables/points/operating_day=2019-05-02/MEWA12.parquet');
  const [gpx, weeks, own] = await Promise.all(['ride.gpx', 'weeks.csv', points].map(rowsOf));
  const second1 = { basis: 'verified', edge_position: expect.closeTo(30, 4) };
  expect(gpx).toMatchObject([{ ...second1, latitude: 1, longitude: 2 }]);
  // Thursday 06:00:19 in GPS time, which is 18 s ahead.
  expect(weeks).toMatchObject([{ ...second1, gps_tow: 367219 }]);
  expect(own[1]).toMatchObject({ ...second1, status: 'verified', input_edge_id: 'A' });
});

test.each([
  ['elsewhere.csv', 0, 'nearest run:  2019-05-02T06:00:00.000Z'],
  ['photos.csv --out photos.csv', 2, 'would overwrite'],
  ['photos.csv --out a.xlsx', 2, '.geojson'],
])('%s exits with %i', async (call, status, message) => {
  expect(await locate(call)).toMatchObject({ status, stderr: expect.stringContaining(message) });
});

test('the library’s example prints what the manual says', () => {
  const [, example] = /```js\n([^]*?)```/.exec(readFileSync(join(projectRoot, 'docs/locating.md'), 'utf8'));
  const code = example.replace("'railtruth'", `'${pathToFileURL(join(projectRoot, 'shared/index.ts'))}'`);
  const said = [...example.matchAll(/^console\.log.*\/\/ (.*)$/gm)].map(([, text]) => text);
  expect(said).toHaveLength(2);
  expect(execFileSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8' })).toBe(
    `${said.join('\n')}\n`,
  );
});
