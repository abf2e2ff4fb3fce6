import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { simulate } from '../../../shared/simulation/simulate.ts';
import { railtruth } from '../../support/cli.ts';
import { dataPath, describeWithData, scratchFolder } from '../../support/files.ts';
import { select } from '../../support/lake.ts';
import { microseconds, read } from '../read.ts';

const CLEAN =
  'timestamp,latitude,longitude,yaw,speed\n2019-06-14T08:00:00Z,47.5,8.25,90,10\n2019-06-14T08:00:01.000001Z,47.5,8.5,180,-2.5\n';
const START = microseconds('2019-06-14T08:00:00Z');
const EXPECTED = [
  [START, START + 1_000_001],
  [47.5, 47.5],
  [8.25, 8.5],
  [90, 180],
  [10, -2.5],
];
const columnsOf = ({ recording: { epochUs, latitude, longitude, yaw, speed } }) =>
  [epochUs, latitude, longitude, yaw, speed].map((column) => [...column]);
const [HEADER, FIRST, SECOND] = CLEAN.split('\n');

test.each(
  Object.entries({
    clean: CLEAN,
    'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replaceAll('.', ','),
    tabs: CLEAN.replaceAll(',', '\t'),
    blanks: CLEAN.replaceAll(',', '   '),
    quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
    'a BOM and CRLF': '\uFEFF' + CLEAN.replaceAll('\n', '\r\n'),
    CR: CLEAN.replaceAll('\n', '\r'),
    'UTF-16': Buffer.from('\uFEFF' + CLEAN, 'utf16le'),
    'Windows-1252': Buffer.from(CLEAN.replace('yaw', 'Heading [°]'), 'latin1'),
    gzip: gzipSync(CLEAN),
    'title, comment, unit and empty rows': `Ride of 14 June\n\n${HEADER.toUpperCase()}\n,deg,deg,deg,m/s\n${FIRST}\n# stop\n,,,,\n${SECOND}`,
    'other spellings and units': CLEAN.replace(HEADER, 'Time,lat,LON,Heading_gon,Speed [km/h]')
      .replace('90,10', '100,36')
      .replace('180,-2.5', '200,-9'),
    'disorder and repeats': [HEADER, SECOND, FIRST, SECOND].join('\n'),
  }),
)('reads %s', async (_, content) => {
  const result = await read(content);
  expect([columnsOf(result), result.warnings]).toEqual([EXPECTED, []]);
});

test('reads Parquet, to the microsecond', async () => {
  const folder = scratchFolder({ 'run.csv': CLEAN });
  await select(folder, `COPY (FROM '${folder}/run.csv') TO '${folder}/run.parquet'`);
  expect(columnsOf(await read(readFileSync(join(folder, 'run.parquet')), {}, 'run.parquet'))).toEqual(EXPECTED);
});

test('reads GPX', async () => {
  const gpx =
    '<gpx><trk><trkseg><trkpt lat="47.5" lon="8.25"><time>2019-06-14T10:00:00+02:00</time></trkpt></trkseg></trk></gpx>';
  expect(columnsOf(await read(gpx, {}, 'run.GPX')).slice(0, 3)).toEqual([[START], [47.5], [8.25]]);
});

test.each(
  [
    ['time', '14.06.2019 10:00:00+0200'],
    ['time', '1560499200'],
    ['time', '1560499200000'],
    ['time', '1560499200000000000'],
    ['GPS_WEEK;GPS_TOW', '2057;460818'],
    ['Date;Time', '2019-06-14;08:00:00'],
    ['time', '2019-06-14T10:00:00', { timestampZone: 'Europe/Zurich' }],
    ['time', '06/14/2019 8:00:00 AM', { recording: { dateOrder: 'month-first' } }],
  ].map(([header, cells, vehicle = {}]) => [header, cells, vehicle]),
)('reads the time %s = %s', async (header, cells, vehicle) => {
  expect(columnsOf(await read(`${header};lat;lon\n${cells};47;8\n`, vehicle))[0]).toEqual([START]);
});

test('follows local time through the hour that comes twice', async () => {
  const rows = ['01:59', '02:20', '02:40', '02:59', '02:00', '02:20'].map((time) => `2019-10-27 ${time}:00,47,8`);
  const [times] = columnsOf(await read(['time,lat,lon', ...rows].join('\n'), { timestampZone: 'Europe/Zurich' }));
  expect(times.map((time) => (time - microseconds('2019-10-27T00:00:00Z')) / 6e7)).toEqual([-1, 20, 40, 59, 60, 80]);
});

test('reads LV95, a direction column and the preset through settings', async () => {
  const recording = {
    crs: 'EPSG:2056',
    preset: 'egnss-mate',
    columns: { easting: 'E', northing: 'N', direction: 'dir' },
  };
  const result = await read(`TIMESTAMP_UTC,E,N,YAW,speed,dir\n1560499200,2600000,1200000,${Math.PI},3,reverse\n`, {
    recording,
  });
  // The origin of LV95, at the old observatory of Bern.
  expect(columnsOf(result).flat()).toEqual([
    START,
    expect.closeTo(46.951083, 5),
    expect.closeTo(7.438632, 5),
    expect.closeTo(180, 9),
    -3,
  ]);
});

test('reports unusable rows by line, and keeps a row that lacks another channel', async () => {
  const result = await read(
    [HEADER, FIRST.replace(',90,', ',,'), '2019-06-14T08:00:05Z,0,0,1,1', '2019-06-14T08:00:06Z,47.5,8.'].join('\n'),
  );
  expect(columnsOf(result).flat()).toEqual([START, 47.5, 8.25, NaN, 10]);
  expect(result.warnings).toEqual([expect.stringMatching(/2 rows .*line 3, 4/)]);
});

test.each([
  ['time,lat,lon\n03/04/2019 10:00:00,47,8\n', /line 2.*dateOrder/],
  ['time,lat,lon,alt,elevation\n1560499200,47,8,1,2\n', /"alt" and "elevation".*columns\.height/],
  ['time,lat,lon,speed [furlong]\n1560499200,47,8,1\n', /unit "furlong"/],
  ['time;lat;lon;height\n1560499200;47.5;8.5;1,234\n', /points and commas/],
  ['x'.repeat(70_000), /longer than/],
  [gzipSync(CLEAN).subarray(0, 40), /gzip/],
  ['', /no header/],
])('refuses what it would have to guess (%#)', (content, message) => expect(read(content)).rejects.toThrow(message));

describe('channels that parse but are wrong (simulated)', () => {
  const files = [...simulate({ days: 1, runsPerDay: 1, faults: 'none' }).files()];
  const text = [...files.find(({ key }) => key.startsWith('recordings/')).chunks()].join('');
  const warningsWith = async (columns) => (await read(text, { recording: { columns } })).warnings;

  test('clean data gives no warning', async () => expect(await warningsWith({})).toEqual([]));

  test.each([
    ['speed', 3.6, /km\/h/],
    ['speed', -1, /speed looks .*inverted/],
    ['yaw', Math.PI / 180, /yaw looks like radians/],
    ['yaw', -1, /yaw looks inverted/],
    ['yaw_rate', -1, /yaw rate looks inverted/],
    ['roll', -1, /roll looks inverted/],
    ['pitch', -1, /pitch looks inverted/],
  ])('%s times %d', async (column, scale, message) =>
    expect(await warningsWith({ [column]: { scale } })).toContainEqual(expect.stringMatching(message)),
  );
});

test('check shows how a file is read', async () => {
  const { status, stdout } = await railtruth(['check', join(scratchFolder({ 'ä b.csv': CLEAN }), 'ä b.csv')]);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/speed.*m\/s[^]*2 samples from 2019-06-14T08[^]*supports: yaw, longitudinal, geometry/),
  ]);
});

describeWithData('logger-exports')('real logger exports', () => {
  const first = async (name, recording = {}) => {
    const result = await read(readFileSync(dataPath('logger-exports', name)), { recording }, name);
    return [result.recording.length, ...columnsOf(result).map(([value]) => value)];
  };
  const near = (...values) => values.map((value) => expect.closeTo(value, 3));

  test('GPX', async () =>
    expect((await first('phone-train.gpx')).slice(1, 4)).toEqual([
      microseconds('2021-10-31T17:32:38Z'),
      ...near(47.7512, 20.4142),
    ]));

  test('Inertial Explorer', async () =>
    expect((await first('inertial-explorer.txt')).slice(0, 5)).toEqual([
      787,
      1621218775e6,
      ...near(22.3012, 114.179, -132.5347),
    ]));

  test('u-blox', async () => {
    const columns = { latitude: { scale: 1e-7 }, longitude: { scale: 1e-7 }, height: 'Alt1', speed: { unit: 'mm/s' } };
    expect(await first('ublox-train.csv', { columns })).toEqual([
      1499,
      microseconds('2021-10-31T17:36:50Z'),
      ...near(47.741, 20.3256),
      NaN,
      ...near(32.027),
    ]);
  });
});
