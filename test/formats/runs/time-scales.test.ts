import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { logFormatSchema } from '../../../shared/model/candidate-settings.ts';
import { readCandidate } from '../../../shared/truth/evaluation/candidate.ts';
import { readPassages } from '../../../shared/formats/runs/passages.ts';
import { scratchFolder } from '../../support/files.ts';
import { select } from '../../support/lake.ts';
import { fileOf, microseconds, optionsOf, read } from '../read.ts';

// 2022-02-01T12:00:00Z is Unix 1643716800. GPS time is 18 s ahead and starts at Unix 315964800, which gives 1327752018:
// week 2195 (147 in ten bits), second 216018. TAI is 37 s ahead. Spreadsheets call it day 44593.5.
const NOON = microseconds('2022-02-01T12:00:00Z');
const ZURICH = { timestampZone: 'Europe/Zurich' };
const named = (timestamp, more = {}) => ({ recording: { columns: { timestamp }, ...more } });
const table = (header, cells) => `${header};lat;lon\n${cells};47;8\n`;

// Some numbers are told apart by whether they would lie in the future.
beforeEach(() => jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(2026, 0)));
afterEach(() => jest.restoreAllMocks());

const STATED = [
  ['GPST', '2022/02/01 12:00:18.000'],
  ['Date;GPSTime', '2022-02-01;12:00:18'],
  ['Date (GPS);Time', '2022-02-01;12:00:18'],
  ['UTC Date;UTC Time', '2022-02-01;12:00:00'],
  ['Time (TAI)', '2022-02-01T12:00:37'],
  ['Time (GPS s)', '1327752018'],
  ['millisSinceGpsEpoch', '1327752018000'],
  ['GPS_Week;GPS_TOW [ms]', '2195;216018000'],
  ['WNc;TOW', '2195;216018'],
  ['week;iTOW', '2195;216018000'],
  ['Week;GPSTime;UTCTime', '2195;216018;216000'],
  ['Time (CET)', '2022-02-01 13:00:00'],
  ['Time (CEST)', '2022-02-01 14:00:00'],
  ['time_jst', '2022-02-01 21:00:00'],
  ['Time [UTC-03:30]', '2022-02-01 08:30:00'],
  ['Time (America/New_York)', '2022-02-01 07:00:00'],
  ['GPS Time (UTC)', '2022-02-01 12:00:00'],
  ['year;month;day;hour (GPS);minute;second', '2022;2;1;12;0;18'],
  ['Time zone: UTC+2\ntime', '2022-02-01 14:00:00'],
  ['timestamp;GPS Date', '2022-02-01 12:00:00;2022-02-01'],
  ['timestamp;Date (local)', '1643716800;2022-02-01'],
  ['time', '1.6437168000e+09'],
  ['time', '1.643716800000E12'],
  ['Time (Excel)', '44593.5'],
];

describe.each(STATED)('%s = %s', (header, cells) => {
  test('in a recording', async () => {
    const { recording, warnings } = await read(table(header, cells));
    expect([recording.epochUs[0], warnings]).toEqual([NOON, []]);
  });

  test('in balise passages and a candidate’s log', async () => {
    const { passages } = await readPassages(fileOf(`${header};balise_id\n${cells};B\n`), optionsOf());
    const { candidate } = await readCandidate(fileOf(table(header, cells)), logFormatSchema.parse({}));
    expect([passages[0].epochUs, candidate.epochUs[0]]).toEqual([NOON, NOON]);
  });
});

test.each([
  ['time', '2022-02-01T12:00:18Z', { recording: { timeScale: 'gps' } }],
  ['time', '1327752018', { recording: { timeScale: 'gps' } }],
  ['time', '1643716818', { recording: { timeScale: 'gps', timeEpoch: 'unix' } }],
  ['GPSTime', '1327752018', named('GPSTime', { timeScale: 'gps' })],
  ['GPSTime', '1643716800', named('GPSTime', { timeScale: 'utc' })],
  ['w;s', '2195;216018000', { recording: { columns: { gps_week: 'w', gps_tow: { name: 's', unit: 'ms' } } } }],
  ['gps_week;gps_tow', '147;216018', { recording: { aroundYear: 2020 } }],
  ['UTC_Time', '2022-02-01 12:00:00', ZURICH],
  ['UTC_Time', '2022-02-01 13:00:00', { ...ZURICH, recording: { timeScale: 'local' } }],
  ['Time (local)', '2022-02-01 13:00:00', ZURICH],
])('%s = %s, with settings', async (header, cells, vehicle) => {
  const { recording, warnings } = await read(table(header, cells), vehicle);
  expect([recording.epochUs[0], warnings]).toEqual([NOON, []]);
});

test.each([
  ['GPSTime', '1643716800', /read as Unix time.*timeScale/],
  ['gps_time', '2022-02-01T12:00:00Z', /name a zone.*timeScale/],
  ['time [ms]', '1643716800', /read in "s"/],
])('the misleading %s = %s is read, with a warning', async (header, cells, warning) => {
  const { recording, warnings } = await read(table(header, cells));
  expect([recording.epochUs[0], warnings]).toEqual([NOON, [expect.stringMatching(warning)]]);
});

test.each([
  ['GPSTime', '1327752018', /2022-02-01.*2012-01-28.*timeScale/],
  ['gps_week;gps_tow', '147;216018', /"147".*aroundYear/],
  ['gps_week;gps_tow', '2195;216018000', /"216018000".*gps_tow\.unit/],
  ['Time (CET)', '2022-07-01 13:00:00', /summer.*timestampZone/],
  ['Time (IST)', '2022-02-01 13:00:00', /no certain zone/],
  ['Date (GPS);Time (UTC)', '2022-02-01;12:00:00', /different clocks/],
  ['time', '1.64372E+09', /rounded to 10000 s/],
  ['time', '416018000', /usable time.*"416018000".*no date/],
  ['time', '44593.5;47;8\n44593.6', /usable time.*"44593.5".*no date/],
])('%s = %s is refused', (header, cells, message) => expect(read(table(header, cells))).rejects.toThrow(message));

test('GPS seconds of the present year are never taken for Unix time, whatever the year', async () => {
  // 1,700,000,000 GPS seconds end in November 2033.
  jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(2033, 11));
  for (const header of ['GPSTime', 'Time (GPS s)'])
    await expect(read(table(header, '1700000000'))).rejects.toThrow(/2033-11-18.*timeScale/);
});

test('a clock called CET may follow summer time', async () => {
  const { recording } = await read(table('Time (CET)', '2022-07-01 14:00:00'), ZURICH);
  expect(recording.epochUs[0]).toBe(microseconds('2022-07-01T12:00:00Z'));
});

test('GPS time was 17 s ahead in 2016', async () => {
  const { recording } = await read(table('GPST', '2016-12-31 23:59:50'));
  expect(recording.epochUs[0]).toBe(microseconds('2016-12-31T23:59:33Z'));
});

test.each([
  [
    'RTKLIB with a date',
    '% program : x\n%  GPST  latitude(deg) longitude(deg) ns\n2022/02/01 12:00:18.000 47.0 8.0 9\n',
  ],
  ['RTKLIB with a week', '%  GPST  latitude(deg) longitude(deg) ns\n2195 216018.000 47.0 8.0 9\n'],
  ['NumPy between blanks', '# time lat lon\n1.643716800000e+09 4.7e+01 8.0e+00\n'],
  ['a row of units', 'time,lat,lon\n(GPS),(deg),(deg)\n2022-02-01 12:00:18,47,8\n'],
  ['Excel serials', 'time,lat,lon\n44593.50000000,47,8\n44593.50001157,47,8\n'],
])('reads %s', async (_, content) => {
  const { recording, warnings } = await read(content);
  expect([recording.epochUs[0], recording.latitude[0], recording.epochUs.at(-1) % 1e6, warnings]).toEqual([
    NOON,
    47,
    0,
    [],
  ]);
});

test.each([
  `DATE '2022-02-01' AS date, TIME '12:00:00' AS time`,
  `'01.02.2022' AS date, '12:00:00' AS time`,
  `TIMESTAMP '2022-02-01 12:00:18' AS GPST`,
  `TIMESTAMP '2022-02-01 13:00:00' AS "Time (CET)"`,
  `2195 AS gps_week, 216018000 AS "GPS_TOW [ms]"`,
])('reads Parquet with %s', async (columns) => {
  const folder = scratchFolder();
  await select(folder, `COPY (SELECT ${columns}, 47 AS lat, 8 AS lon) TO '${folder}/run.parquet'`);
  expect((await read(readFileSync(join(folder, 'run.parquet')), {}, 'run.parquet')).recording.epochUs[0]).toBe(NOON);
});

test('the time scale in the settings holds for GPX and for a candidate', async () => {
  const gpx = '<gpx><trkpt lat="47" lon="8"><time>2022-02-01T12:00:18Z</time></trkpt></gpx>';
  const { recording } = await read(gpx, { recording: { timeScale: 'gps' } }, 'run.gpx');
  const { candidate } = await readCandidate(fileOf(gpx, 'log.gpx'), logFormatSchema.parse({ timeScale: 'gps' }));
  expect([recording.epochUs[0], candidate.epochUs[0]]).toEqual([NOON, NOON]);
});

test.each([
  ['time', '12:00:18', undefined],
  ['utc', '12:00:00', undefined],
  ['time', '12:00:00', { timeScale: 'utc' }],
])('passages share the recording’s scale unless they have their own (%#)', async (header, time, own) => {
  const options = optionsOf({ recording: { timeScale: 'gps' }, passages: own });
  const { passages } = await readPassages(fileOf(`${header},balise_id\n2022-02-01 ${time},B\n`), options);
  expect(passages[0].epochUs).toBe(NOON);
});
